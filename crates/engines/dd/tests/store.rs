//! Both stores against truth tables.

use std::cell::Cell;

use orbcheck_dd::{Backend, Bdd, Manager, Var};
use orbcheck_engine::Stop;

const PAIRS: usize = 6;

fn singles(pairs: usize) -> Vec<Vec<usize>> {
    (0..pairs).map(|pair| vec![pair]).collect()
}

/// The minterm of one row of a truth table.
fn row(bdds: &Manager<'_>, row: usize) -> Bdd {
    bdds.cube((0..PAIRS).map(|pair| (Var::current(pair), row >> pair & 1 == 1)))
}

fn from_table(bdds: &Manager<'_>, table: u64) -> Bdd {
    bdds.any(
        (0..64)
            .filter(|index| table >> index & 1 == 1)
            .map(|index| Ok(row(bdds, index))),
    )
    .unwrap()
}

fn to_table(bdds: &Manager<'_>, f: &Bdd) -> u64 {
    let column = |var: Var| {
        (0..64)
            .filter(|index| index >> var.pair() & 1 == 1)
            .map(|index| 1u64 << index)
            .sum::<u64>()
    };
    bdds.fold(
        f,
        !0,
        |table| !table,
        |var, low, high| column(var) & high | !column(var) & low,
    )
}

/// Existential quantification on a truth table.
fn exists(table: u64, pair: usize) -> u64 {
    (0..64)
        .filter(|index| (table >> index | table >> (index ^ 1 << pair)) & 1 == 1)
        .map(|index| 1u64 << index)
        .sum()
}

fn operations_match_truth_tables_through_reordering(backend: Backend) {
    let poll = || Ok(());
    let mut random = fastrand::Rng::with_seed(1);
    let bdds = Manager::new(
        backend,
        &[vec![3, 0], vec![5], vec![1], vec![4, 2]],
        usize::MAX,
        &poll,
    );
    let hide = bdds.quantification([Var::current(1), Var::current(3)], []);
    let prime = bdds.quantification([], (0..PAIRS).map(Var::current));
    let hide_primed = bdds.quantification([Var::primed(0), Var::primed(4)], []);
    let unprime = bdds.quantification([], (0..PAIRS).map(Var::primed));
    for round in 0..400 {
        let [a, b, c] =
            [(); 3].map(|()| (0..round % 4).fold(random.u64(..), |all, _| all & random.u64(..)));
        let [f, g, h] = [a, b, !c].map(|table| from_table(&bdds, table));
        if round % 3 == 0 {
            bdds.reorder().unwrap();
        }
        let table = |result: Result<Bdd, Stop>| to_table(&bdds, &result.unwrap());
        assert_eq!(table(bdds.and(&f, &h)), a & !c);
        assert_eq!(table(bdds.or(&f, &g)), a | b);
        assert_eq!(table(bdds.iff(&!&f, &h)), !(a ^ c));
        assert_eq!(table(bdds.ite(&!&f, &g, &h)), !a & b | a & !c);
        assert_eq!(
            table(bdds.and_exists(&f, &h, &hide)),
            exists(exists(a & !c, 1), 3)
        );
        assert_eq!(table(bdds.restrict(&h, &g)) & b, !c & b);
        assert_eq!(bdds.intersects(&f, &g).unwrap(), a & b != 0);
        assert_eq!(bdds.count(&f, PAIRS), a.count_ones().into());
        assert!(
            bdds.and(&f, &g).unwrap() == from_table(&bdds, a & b),
            "equal functions share a node"
        );
        let primed = bdds.apply(&f, &prime).unwrap();
        assert!(bdds.support(&primed).iter().all(|var| var.is_primed()));
        assert!(bdds.apply(&primed, &unprime).unwrap() == f);
        let fused = bdds
            .and_exists_primed(&h, &prime, &primed, &hide_primed)
            .unwrap();
        assert!(
            fused
                == bdds
                    .and_exists(&bdds.apply(&h, &prime).unwrap(), &primed, &hide_primed)
                    .unwrap()
        );
        let picked = bdds.pick(&h, |_| round % 2 == 0);
        let picked_row: usize = (0..PAIRS)
            .map(|pair| usize::from(picked[2 * pair]) << pair)
            .sum();
        assert_eq!(c >> picked_row & 1, 0);
    }
}

/// Two words, one above the other, are equal: exponential until they are interleaved.
fn equal_words(bdds: &Manager<'_>, width: usize) -> Result<Bdd, Stop> {
    (0..width).try_fold(bdds.constant(true), |all, bit| {
        bdds.and(
            &all,
            &bdds.iff(
                &bdds.var(Var::current(bit)),
                &bdds.var(Var::current(width + bit)),
            )?,
        )
    })
}

fn sifting_rescues_a_bad_order(backend: Backend) {
    let poll = || Ok(());
    let bdds = Manager::new(backend, &singles(64), 1 << 28, &poll);
    let equal = equal_words(&bdds, 32).unwrap();
    assert!(bdds.statistics().reorderings > 0);
    assert_eq!(bdds.count(&equal, 64), (1u64 << 32).into());
}

fn the_peak_outlasts_a_restart(backend: Backend) {
    let poll = || Ok(());
    let bdds = Manager::new(backend, &singles(12), 1 << 28, &poll);
    let equal = equal_words(&bdds, 6).unwrap();
    bdds.reorder().unwrap();
    let peak = bdds.statistics().peak_nodes;
    assert!(peak > 6);
    drop(equal);
    bdds.restart(&singles(12));
    assert_eq!(bdds.statistics().peak_nodes, peak);
}

fn each_limit_stops_an_operation_and_leaves_the_store_usable(backend: Backend) {
    let cancelled = Cell::new(false);
    let poll = || {
        if cancelled.get() {
            Err(Stop::Cancelled)
        } else {
            Ok(())
        }
    };
    let bdds = Manager::new(backend, &singles(64), 1 << 22, &poll);
    let explode = || bdds.without_reordering(|| equal_words(&bdds, 32)).err();
    assert_eq!(explode(), Some(Stop::OutOfMemory));
    bdds.set_budget(5000);
    assert_eq!(explode(), Some(Stop::Budget));
    bdds.set_budget(u64::MAX);
    cancelled.set(true);
    assert_eq!(explode(), Some(Stop::Cancelled));
    cancelled.set(false);
    assert_eq!(
        bdds.count(&equal_words(&bdds, 8).unwrap(), 16),
        256u32.into()
    );
}

/// The parity of `width` conjunctions whose halves lie far apart. With `flip`, of others.
fn scattered_parity(bdds: &Manager<'_>, width: usize, flip: bool) -> Bdd {
    (0..width).fold(bdds.constant(true), |parity, bit| {
        let partner = if flip { width - 1 - bit } else { bit };
        let term = bdds.cube([
            (Var::current(bit), true),
            (Var::current(width + partner), !flip),
        ]);
        bdds.iff(&parity, &term).unwrap()
    })
}

fn an_interrupted_operation_leaves_no_wrong_result_behind(backend: Backend) {
    const WIDTH: usize = 13;
    let poll = || Ok(());
    let run = |interruptions: u64| {
        let bdds = Manager::new(backend, &singles(2 * WIDTH), usize::MAX, &poll);
        bdds.without_reordering(|| {
            let f = scattered_parity(&bdds, WIDTH, false);
            let g = scattered_parity(&bdds, WIDTH, true);
            let hide = bdds.quantification([Var::current(WIDTH + 3)], [Var::current(0)]);
            for round in 0..interruptions {
                bdds.set_budget(1000 * round);
                assert_eq!(bdds.and_exists(&f, &g, &hide).err(), Some(Stop::Budget));
            }
            bdds.set_budget(u64::MAX);
            let product = bdds.and_exists(&f, &g, &hide).unwrap();
            (bdds.count(&product, 2 * WIDTH), bdds.size(&product))
        })
    };
    assert_eq!(run(4), run(0));
}

macro_rules! on_both_stores {
    ($($test:ident),*) => {$(
        mod $test {
            #[test]
            fn native() {
                super::$test(super::Backend::Native);
            }

            #[test]
            fn oxidd() {
                super::$test(super::Backend::Oxidd);
            }
        }
    )*};
}

on_both_stores!(
    operations_match_truth_tables_through_reordering,
    sifting_rescues_a_bad_order,
    the_peak_outlasts_a_restart,
    each_limit_stops_an_operation_and_leaves_the_store_usable,
    an_interrupted_operation_leaves_no_wrong_result_behind
);
