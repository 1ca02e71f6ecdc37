//! `--shard I/N`.

use std::str::FromStr;

use orbcheck_driver::Project;
use orbcheck_report::Shard;
use sha2::{Digest, Sha256};

#[derive(Clone, Copy, Debug)]
pub struct Slice {
    /// Counted from 1.
    pub index: usize,
    pub count: usize,
}

impl FromStr for Slice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self {
                index: index.parse().ok()?,
                count: count.parse().ok()?,
            })
        };
        let slice = text.split_once('/').and_then(parse);
        slice
            .filter(|it| (1..=it.count).contains(&it.index))
            .ok_or("expected I/N with I from 1 to N, such as 2/4")
    }
}

impl Slice {
    /// Leaves every N-th property in `wanted`, since neighbours tend to be equally hard.
    pub fn take(self, project: &Project, wanted: &mut Vec<usize>) -> Shard {
        let fingerprint = fingerprint(project, wanted);
        *wanted = wanted
            .iter()
            .copied()
            .skip(self.index - 1)
            .step_by(self.count)
            .collect();
        Shard {
            index: self.index,
            count: self.count,
            fingerprint,
        }
    }
}

/// Options can change the model that a text stands for, so its variables count too. File names do
/// not.
fn fingerprint(project: &Project, wanted: &[usize]) -> String {
    let (sources, model, mut hash) = (&project.sources, &project.model, Sha256::new());
    let mut add = |text: &str| {
        hash.update((text.len() as u64).to_le_bytes());
        hash.update(text);
    };
    sources.ids().for_each(|file| add(sources.text(file)));
    model
        .vars
        .iter()
        .for_each(|var| add(&format!("{} {:?}", var.name, var.domain)));
    wanted
        .iter()
        .for_each(|&index| add(&format!("{index} {}", model.properties[index].text)));
    hash.finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
