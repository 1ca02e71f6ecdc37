//! Independent pieces of work on several threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use orbcheck_driver::{Error, catch_panic};

/// The results of `work` for `0..count`, in order. The first error ends it.
pub(super) fn in_parallel<T: Send>(
    count: usize,
    threads: usize,
    work: impl Fn(usize) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut done = Vec::new();
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            if place >= count {
                return Ok(done);
            }
            match catch_panic("mutate", || work(place))
                .map_err(Error::from)
                .flatten()
            {
                Ok(result) => done.push((place, result)),
                Err(error) => {
                    next.store(count, Ordering::Relaxed);
                    return Err(error);
                }
            }
        }
    };
    let mut done = std::thread::scope(|scope| {
        let workers = Vec::from_iter((0..threads).map(|_| scope.spawn(worker)));
        let results = workers
            .into_iter()
            .map(|it| it.join().expect("it catches its panics"));
        results.collect::<Result<Vec<_>, Error>>()
    })?
    .into_iter()
    .flatten()
    .collect::<Vec<_>>();
    done.sort_by_key(|&(place, _)| place);
    Ok(done.into_iter().map(|(_, result)| result).collect())
}
