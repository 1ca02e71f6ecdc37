//! `--shard I/N`: one of N parts of the work, for `orbcheck merge` to join.

use std::str::FromStr;

use orbcheck_driver::Project;
use orbcheck_report::Shard;
use sha2::{Digest, Sha256};

#[derive(Clone, Copy, Debug)]
pub struct ShardArg {
    /// Counted from 1.
    pub index: usize,
    pub count: usize,
}

impl FromStr for ShardArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text).ok_or("expected I/N with I from 1 to N, such as 2/4")
    }
}

impl ShardArg {
    fn parse(text: &str) -> Option<Self> {
        let (index, count) = text.split_once('/')?;
        let index = index.parse().ok()?;
        let count = count.parse().ok()?;
        (1..=count)
            .contains(&index)
            .then_some(Self { index, count })
    }

    /// Leaves only this shard's properties in `wanted`, and returns its label for the report.
    ///
    /// Properties are shared out round robin, since neighbours tend to be equally hard.
    pub fn select(self, project: &Project, wanted: &mut Vec<usize>) -> Shard {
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

/// A hash by which `merge` tells that shards belong to the same check.
///
/// Options can change the model that a text stands for, so its variables count too. File names do
/// not.
fn fingerprint(project: &Project, wanted: &[usize]) -> String {
    let Project { sources, model, .. } = project;
    let mut hash = Sha256::new();
    // The length keeps the boundaries between texts in the hash.
    let mut add = |text: &str| {
        hash.update((text.len() as u64).to_le_bytes());
        hash.update(text);
    };
    for file in sources.ids() {
        add(sources.text(file));
    }
    for var in &model.vars {
        add(&format!("{} {:?}", var.name, var.domain));
    }
    for &index in wanted {
        add(&format!("{index} {}", model.properties[index].text));
    }
    hash.finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
