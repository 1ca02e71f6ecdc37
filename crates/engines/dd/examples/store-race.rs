//! Times the node store beside OxiDD's on the same operations, one thread each.
//!
//! `cargo run --release -p orbcheck-dd --features store-race --example store-race`

use std::time::Instant;

use orbcheck_dd::{Bdd, Manager, Var};
use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, Manager as _, ManagerRef,
};

const CELLS: usize = 96;
const STEPS: usize = 14;
const WORD: usize = 15;

/// What the workloads need. Variable `2 * i` is cell `i`, and the one below it is its next value.
trait Package {
    type Set: Clone;
    fn var(&self, index: usize) -> Self::Set;
    fn not(&self, f: &Self::Set) -> Self::Set;
    fn and(&self, f: &Self::Set, g: &Self::Set) -> Self::Set;
    fn iff(&self, f: &Self::Set, g: &Self::Set) -> Self::Set;
    fn and_exists(&self, f: &Self::Set, g: &Self::Set, hidden: &[usize]) -> Self::Set;
    fn size(&self, f: &Self::Set) -> usize;
    fn sift(&self);
}

fn var(index: usize) -> Var {
    if index.is_multiple_of(2) {
        Var::current(index / 2)
    } else {
        Var::primed(index / 2)
    }
}

impl Package for Manager<'_> {
    type Set = Bdd;

    fn var(&self, index: usize) -> Bdd {
        Manager::var(self, var(index))
    }

    fn not(&self, f: &Bdd) -> Bdd {
        !f
    }

    fn and(&self, f: &Bdd, g: &Bdd) -> Bdd {
        Manager::and(self, f, g).expect("there is no limit")
    }

    fn iff(&self, f: &Bdd, g: &Bdd) -> Bdd {
        Manager::iff(self, f, g).expect("there is no limit")
    }

    fn and_exists(&self, f: &Bdd, g: &Bdd, hidden: &[usize]) -> Bdd {
        let quantification = self.quantification(hidden.iter().copied().map(var), []);
        Manager::and_exists(self, f, g, &quantification).expect("there is no limit")
    }

    fn size(&self, f: &Bdd) -> usize {
        Manager::size(self, f)
    }

    fn sift(&self) {
        self.reorder().expect("there is no limit");
    }
}

impl Package for BCDDManagerRef {
    type Set = BCDDFunction;

    fn var(&self, index: usize) -> BCDDFunction {
        self.with_manager_shared(|manager| BCDDFunction::var(manager, index as u32))
            .expect("there is room")
    }

    fn not(&self, f: &BCDDFunction) -> BCDDFunction {
        f.not().expect("there is room")
    }

    fn and(&self, f: &BCDDFunction, g: &BCDDFunction) -> BCDDFunction {
        f.and(g).expect("there is room")
    }

    fn iff(&self, f: &BCDDFunction, g: &BCDDFunction) -> BCDDFunction {
        f.equiv(g).expect("there is room")
    }

    fn and_exists(&self, f: &BCDDFunction, g: &BCDDFunction, hidden: &[usize]) -> BCDDFunction {
        let cube = all(self, hidden.iter().map(|&index| self.var(index)));
        f.apply_exists(BooleanOperator::And, g, &cube)
            .expect("there is room")
    }

    fn size(&self, f: &BCDDFunction) -> usize {
        f.node_count() - 1
    }

    fn sift(&self) {
        self.with_manager_exclusive(|manager| {
            manager.gc();
            manager.reorder(|manager| {
                let pairs = manager.num_levels() / 2;
                for cell in 0..2 * WORD as u32 {
                    let mut place = manager.var_to_level(2 * cell) / 2;
                    let start = place;
                    let mut best = (manager.num_inner_nodes(), place);
                    for leg in 0..3 {
                        let end = [0, pairs - 1, best.1][leg];
                        while place != end {
                            let upper = 2 * if end > place { place } else { place - 1 };
                            place = if end > place { place + 1 } else { place - 1 };
                            for level in [upper + 1, upper + 2, upper, upper + 1] {
                                // SAFETY: this runs inside `reorder`, and the level has one below
                                // it.
                                #[allow(unsafe_code)]
                                unsafe {
                                    oxidd_reorder::level_down(&*manager, level);
                                }
                            }
                            let size = manager.num_inner_nodes();
                            best = if leg < 2 {
                                best.min((size, place))
                            } else {
                                best
                            };
                            if leg < 2
                                && place.abs_diff(end) < start.abs_diff(end)
                                && size > best.0 + best.0 / 10
                            {
                                break;
                            }
                        }
                    }
                }
            });
        });
    }
}

fn all<P: Package>(package: &P, parts: impl Iterator<Item = P::Set>) -> P::Set {
    parts
        .reduce(|a, b| package.and(&a, &b))
        .expect("there is a part")
}

/// Images of a cellular automaton (rule 30), under a relation in four clusters. Returns the last
/// one's size.
fn images<P: Package>(package: &P) -> usize {
    let cell = |index: usize| package.var(2 * index.min(CELLS - 1));
    let rule = |index: usize| {
        let neither = package.and(&package.not(&cell(index)), &package.not(&cell(index + 1)));
        package.iff(
            &package.var(2 * index + 1),
            &package.iff(&cell(index.saturating_sub(1)), &neither),
        )
    };
    let share = CELLS / 4;
    let clusters: Vec<_> = (0..4)
        .map(|part| all(package, (part * share..(part + 1) * share).map(rule)))
        .collect();
    let same = all(
        package,
        (0..CELLS).map(|index| package.iff(&cell(index), &package.var(2 * index + 1))),
    );
    let primed: Vec<_> = (0..CELLS).map(|index| 2 * index + 1).collect();
    let mut states = all(package, (0..CELLS).step_by(2).map(cell));
    for _ in 0..STEPS {
        for (position, cluster) in clusters.iter().enumerate() {
            let end = if position == 3 {
                CELLS
            } else {
                (position + 1) * share - 1
            };
            let hidden: Vec<_> = ((position * share).saturating_sub(1)..end)
                .map(|index| 2 * index)
                .collect();
            states = package.and_exists(&states, cluster, &hidden);
        }
        states = package.and_exists(&states, &same, &primed);
    }
    package.size(&states)
}

/// One round of sifting on the equality of two words that start far apart. Returns its size
/// afterwards.
fn sifting<P: Package>(package: &P) -> usize {
    let equal = all(
        package,
        (0..WORD).map(|bit| package.iff(&package.var(2 * bit), &package.var(2 * (WORD + bit)))),
    );
    package.sift();
    package.size(&equal)
}

fn timed(name: &str, work: impl Fn() -> usize) {
    let mut runs = [(); 5].map(|()| {
        let start = Instant::now();
        (work(), start.elapsed())
    });
    runs.sort_by_key(|&(_, time)| time);
    println!(
        "{name}: {} nodes, median {:.3} s",
        runs[2].0,
        runs[2].1.as_secs_f64()
    );
}

fn main() {
    let poll = || Ok(());
    let ours = |work: fn(&Manager<'_>) -> usize| {
        let bdds = Manager::new(
            &(0..CELLS).map(|pair| vec![pair]).collect::<Vec<_>>(),
            usize::MAX,
            &poll,
        );
        bdds.without_reordering(|| work(&bdds))
    };
    let theirs = || {
        let package = oxidd::bcdd::new_manager(1 << 26, 1 << 20, 1);
        package.with_manager_exclusive(|manager| manager.add_vars(2 * CELLS as u32));
        package
    };
    timed("images, orbcheck", || ours(|bdds| images(bdds)));
    timed("images, OxiDD", || images(&theirs()));
    timed("sifting, orbcheck", || ours(|bdds| sifting(bdds)));
    timed("sifting, OxiDD", || sifting(&theirs()));
}
