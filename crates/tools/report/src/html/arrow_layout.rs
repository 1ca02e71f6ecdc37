//! Routes arrows between boxes that stand in a line.
//!
//! An arrow leaves its box at a port, runs level in a lane, and enters its target at another port.
//! Loops and arrows to the right run above the boxes, and arrows to the left below them.

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Above,
    Below,
}

/// An arrow's way between two boxes, which are counted from the left.
#[derive(Clone, Copy)]
pub struct Route {
    pub from: usize,
    pub to: usize,
    /// Counted outwards from the boxes.
    pub lane: usize,
}

#[derive(Clone, Copy)]
pub enum End {
    Tail,
    Head,
}

/// Where an end meets its box, among all the ends on that side of the box.
pub struct Port {
    pub box_index: usize,
    /// Counted from the left, from 0.
    pub position: usize,
    pub count: usize,
}

/// The order of the ports of a box from left to right, in which the arrows nest. Each variant holds
/// its arrow's lane.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum PortOrder {
    LeadsLeft(usize),
    LoopTail(Reverse<usize>),
    LoopHead(usize),
    LeadsRight(Reverse<usize>),
}

impl Route {
    /// A route in the innermost lane that lies outside all the `inner` routes which it overlaps.
    pub fn around(inner: &[Route], from: usize, to: usize) -> Self {
        let route = Self { from, to, lane: 0 };
        let overlapping = inner.iter().filter(|other| other.overlaps(route));
        let lane = overlapping.map(|other| other.lane + 1).max().unwrap_or(0);
        Self { lane, ..route }
    }

    pub fn side(self) -> Side {
        if self.from <= self.to {
            Side::Above
        } else {
            Side::Below
        }
    }

    /// The port of one end of this route, which is one of `all`.
    pub fn port(self, end: End, all: &[Route]) -> Port {
        let box_index = self.box_at(end);
        let own_order = self.port_order(end);
        let mut port = Port {
            box_index,
            position: 0,
            count: 0,
        };
        for other in all.iter().filter(|other| other.side() == self.side()) {
            for other_end in [End::Tail, End::Head] {
                if other.box_at(other_end) == box_index {
                    port.count += 1;
                    port.position += usize::from(other.port_order(other_end) < own_order);
                }
            }
        }
        port
    }

    fn box_at(self, end: End) -> usize {
        match end {
            End::Tail => self.from,
            End::Head => self.to,
        }
    }

    fn port_order(self, end: End) -> PortOrder {
        match (end, self.to.cmp(&self.from)) {
            (End::Tail, Ordering::Equal) => PortOrder::LoopTail(Reverse(self.lane)),
            (End::Head, Ordering::Equal) => PortOrder::LoopHead(self.lane),
            (End::Tail, Ordering::Less) | (End::Head, Ordering::Greater) => {
                PortOrder::LeadsLeft(self.lane)
            }
            (End::Tail, Ordering::Greater) | (End::Head, Ordering::Less) => {
                PortOrder::LeadsRight(Reverse(self.lane))
            }
        }
    }

    fn overlaps(self, other: Self) -> bool {
        let own = self.half_boxes();
        let others = other.half_boxes();
        self.side() == other.side() && own.start < others.end && others.start < own.end
    }

    /// The half boxes that it and its label cover. A loop covers all of its box.
    fn half_boxes(self) -> Range<usize> {
        let left = self.from.min(self.to);
        let right = self.from.max(self.to);
        if left == right {
            2 * left..2 * left + 2
        } else {
            2 * left + 1..2 * right + 1
        }
    }
}

/// How many lanes the routes take on one side.
pub fn lane_count(routes: &[Route], side: Side) -> usize {
    let on_side = routes.iter().filter(|route| route.side() == side);
    on_side.map(|route| route.lane + 1).max().unwrap_or(0)
}
