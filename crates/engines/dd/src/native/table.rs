//! The unique table and the computed table: the only code that skips bounds checks.
//!
//! Invariant: every [`Edge`] that exists outside this module points into `nodes`, every node's
//! level has a subtable, and each subtable and the cache have a power of two of slots.
#![allow(unsafe_code)]

use crate::edge::{Edge, TERMINAL_LEVEL, TRUE};
use crate::tuning::{FIRST_NODE_CAPACITY, MAX_BUCKETS_PER_NODE, MIN_BUCKETS};

/// Set in the last word of a key of the computed table if that names an operation, not an edge.
pub const TAG: u32 = 1 << 31;

#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Node {
    /// `TERMINAL_LEVEL` in a free slot too.
    pub level: u32,
    pub low: Edge,
    pub high: Edge,
    /// The next node in the same bucket, or in the free list; 0 ends both.
    pub next: u32,
}

/// The part of the unique table for one level: a hash table chained through [`Node::next`].
pub struct Subtable {
    pub buckets: Vec<u32>,
    pub count: usize,
}

impl Subtable {
    /// An empty subtable with room for `count` nodes.
    pub fn sized_for(count: usize) -> Self {
        Self {
            buckets: vec![0; (count + count / 2).next_power_of_two().max(MIN_BUCKETS)],
            count: 0,
        }
    }

    /// Empties the subtable, and keeps its buckets if they suit `count` nodes.
    pub fn empty_for(&mut self, count: usize) {
        if (count..=MAX_BUCKETS_PER_NODE * count + MIN_BUCKETS).contains(&self.buckets.len()) {
            self.buckets.fill(0);
            self.count = 0;
        } else {
            *self = Self::sized_for(count);
        }
    }

    #[inline]
    fn bucket(&self, low: Edge, high: Edge) -> usize {
        mix(low, high, 0) & (self.buckets.len() - 1)
    }
}

#[inline]
fn prefetch<T>(_address: *const T) {
    // SAFETY: a prefetch is a hint, and faults on no address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(_address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

/// The hash function of both tables.
#[inline]
pub fn mix(a: u32, b: u32, c: u32) -> usize {
    let key = (u64::from(a) << 32 | u64::from(b))
        .wrapping_add(u64::from(c).wrapping_mul(0xC2B2_AE3D_27D4_EB4F));
    let product = u128::from(key) * 0x9E37_79B9_7F4A_7C15;
    (product as u64 ^ (product >> 64) as u64) as usize
}

/// Random access to a large table is bound by address translation, which huge pages relieve.
fn with_huge_pages<T>(capacity: usize) -> Vec<T> {
    let vector = Vec::<T>::with_capacity(capacity);
    #[cfg(target_os = "linux")]
    {
        const PAGE: usize = 4096;
        const HUGE_PAGE: usize = 2 << 20;
        let start = vector.as_ptr() as usize;
        let bytes = capacity * size_of::<T>();
        let aligned = start.next_multiple_of(PAGE);
        if bytes >= 2 * HUGE_PAGE {
            // SAFETY: this only lifts the ban on huge pages that an allocator may have set for
            // small data.
            unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, 0, 0, 0, 0) };
            // SAFETY: the range lies inside the allocation, and the advice does not change its
            // contents.
            unsafe {
                libc::madvise(
                    aligned as *mut _,
                    (start + bytes - aligned) & !(PAGE - 1),
                    libc::MADV_HUGEPAGE,
                )
            };
        }
    }
    vector
}

/// The unique table, which holds each node once, so that equal functions have equal edges.
pub struct Table {
    pub nodes: Vec<Node>,
    pub levels: Vec<Subtable>,
    /// The head of the free list.
    pub free: u32,
    /// Nodes in the subtables, garbage included.
    pub used: usize,
    /// The node made last, which can have no parent yet.
    pub newest: u32,
}

impl Table {
    pub fn new(levels: usize) -> Self {
        let terminal = Node {
            level: TERMINAL_LEVEL,
            low: TRUE,
            high: TRUE,
            next: 0,
        };
        Self {
            nodes: vec![terminal],
            levels: (0..levels).map(|_| Subtable::sized_for(0)).collect(),
            free: 0,
            used: 0,
            newest: u32::MAX,
        }
    }

    #[inline]
    pub fn node(&self, edge: Edge) -> Node {
        debug_assert!(((edge >> 1) as usize) < self.nodes.len());
        // SAFETY: edges point into `nodes`, which never shrinks.
        unsafe { *self.nodes.get_unchecked((edge >> 1) as usize) }
    }

    /// The negative and the positive cofactor at `level`, which is not below the edge's own.
    #[inline]
    pub fn cofactors(&self, edge: Edge, level: u32) -> (Edge, Edge) {
        let node = self.node(edge);
        if node.level == level {
            (node.low ^ (edge & 1), node.high ^ (edge & 1))
        } else {
            (edge, edge)
        }
    }

    /// The edge for "if `level` then `high` else `low`".
    #[inline(always)]
    pub fn make_node(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let sign = high & 1;
        let low = low ^ sign;
        let high = high ^ sign;
        // Most new nodes sit on the newest one. Not searching for those spares a wait for memory.
        if low >> 1 != self.newest && high >> 1 != self.newest {
            let subtable = &self.levels[level as usize];
            // SAFETY: `bucket` masks the index with the length.
            let mut index = unsafe { *subtable.buckets.get_unchecked(subtable.bucket(low, high)) };
            while index != 0 {
                let node = self.node(index << 1);
                if node.low == low && node.high == high {
                    return index << 1 | sign;
                }
                index = node.next;
            }
        }
        let index = self.allocate(Node {
            level,
            low,
            high,
            next: 0,
        });
        self.link(index);
        self.newest = index;
        index << 1 | sign
    }

    /// Stores a node and returns its index. It is in no subtable yet.
    #[inline]
    pub fn allocate(&mut self, node: Node) -> u32 {
        self.used += 1;
        if self.free != 0 {
            let index = self.free;
            self.free = std::mem::replace(&mut self.nodes[index as usize], node).next;
            prefetch(self.nodes.as_ptr().wrapping_add(self.free as usize));
            return index;
        }
        if self.nodes.len() == self.nodes.capacity() {
            self.grow();
        }
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    #[cold]
    fn grow(&mut self) {
        let mut larger = with_huge_pages((2 * self.nodes.len()).max(FIRST_NODE_CAPACITY));
        larger.extend_from_slice(&self.nodes);
        self.nodes = larger;
    }

    /// Frees a node while the subtables are out of use.
    pub fn release(&mut self, index: u32) {
        self.nodes[index as usize] = Node {
            level: TERMINAL_LEVEL,
            low: TRUE,
            high: TRUE,
            next: self.free,
        };
        self.free = index;
        self.used -= 1;
    }

    /// Enters a node in the subtable of its level.
    #[inline]
    pub fn link(&mut self, index: u32) {
        let node = &mut self.nodes[index as usize];
        let level = node.level;
        let subtable = &mut self.levels[level as usize];
        let bucket = subtable.bucket(node.low, node.high);
        node.next = std::mem::replace(&mut subtable.buckets[bucket], index);
        subtable.count += 1;
        if subtable.count > subtable.buckets.len() {
            self.enlarge(level);
        }
    }

    #[cold]
    fn enlarge(&mut self, level: u32) {
        let larger = Subtable::sized_for(2 * self.levels[level as usize].count);
        // Taking the chains abreast lets the loads of their nodes overlap.
        let mut heads = std::mem::replace(&mut self.levels[level as usize], larger).buckets;
        heads.retain(|&head| head != 0);
        while !heads.is_empty() {
            for head in &mut heads {
                let next = self.nodes[*head as usize].next;
                self.link(std::mem::replace(head, next));
            }
            heads.retain(|&head| head != 0);
        }
    }

    #[inline]
    pub fn prefetch(&self, edge: Edge) {
        prefetch(self.nodes.as_ptr().wrapping_add((edge >> 1) as usize));
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub struct Entry {
    /// Two edges, and a third edge or a tag with the top bit set. No key is all zero.
    pub key: [u32; 3],
    pub result: Edge,
}

/// The computed table: direct-mapped, so a new result overwrites an old one.
pub struct Cache {
    pub entries: Vec<Entry>,
}

impl Cache {
    pub fn new(size: usize) -> Self {
        let mut entries = with_huge_pages(size.next_power_of_two());
        entries.resize(size.next_power_of_two(), Entry::default());
        Self { entries }
    }

    #[inline]
    fn slot(&self, [a, b, c]: [u32; 3]) -> usize {
        mix(a, b, c) & (self.entries.len() - 1)
    }

    #[inline]
    pub fn prefetch(&self, key: [u32; 3]) {
        prefetch(self.entries.as_ptr().wrapping_add(self.slot(key)));
    }

    #[inline]
    pub fn get(&self, key: [u32; 3]) -> Option<Edge> {
        // SAFETY: `slot` masks the index with the length.
        let entry = unsafe { self.entries.get_unchecked(self.slot(key)) };
        (entry.key[0] == key[0] && entry.key[1] == key[1] && entry.key[2] == key[2])
            .then_some(entry.result)
    }

    #[inline]
    pub fn put(&mut self, key: [u32; 3], result: Edge) {
        let slot = self.slot(key);
        // SAFETY: as in `get`.
        *unsafe { self.entries.get_unchecked_mut(slot) } = Entry { key, result };
    }

    /// Doubles the size, and keeps the results.
    pub fn double(&mut self) {
        let old = std::mem::replace(self, Self::new(2 * self.entries.len()));
        for entry in &old.entries {
            if entry.key != [0; 3] {
                self.put(entry.key, entry.result);
            }
        }
    }
}
