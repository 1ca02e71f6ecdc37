//! Finds the parts of an xlsx or xlsb file, which name each other through relationships.

use std::collections::BTreeMap;

use super::archive::Archive;
use super::error::{Result, unreadable};
use super::xml::Xml;

/// An archive that follows the Open Packaging Conventions.
pub struct Package<'a> {
    pub archive: Archive<'a>,
    /// The path of the part that lists the sheets.
    pub workbook: String,
    /// The workbook's relationships, by id.
    related: BTreeMap<String, Relationship>,
}

struct Relationship {
    /// The last word of its type, such as `worksheet`.
    kind: String,
    path: String,
}

impl<'a> Package<'a> {
    pub fn open(mut archive: Archive<'a>) -> Result<Self> {
        let main = relationships(&mut archive, "")?
            .into_values()
            .find(|part| part.kind == "officeDocument");
        let workbook = main.map_or("xl/workbook.xml".into(), |main| main.path);
        let related = relationships(&mut archive, &workbook)?;
        if related.is_empty() {
            return Err(unreadable("it has no sheets"));
        }
        Ok(Self {
            archive,
            workbook,
            related,
        })
    }

    /// The path of the workbook's one part of a kind, such as `styles`.
    pub fn part(&self, kind: &str) -> Option<String> {
        self.related
            .values()
            .find(|part| part.kind == kind)
            .map(|part| part.path.clone())
    }

    /// The path of a sheet, unless it is a chart or another kind with no table in it.
    pub fn worksheet(&self, id: &str) -> Result<Option<String>> {
        let sheet = self
            .related
            .get(id)
            .ok_or_else(|| unreadable("a sheet is missing"))?;
        Ok((sheet.kind == "worksheet").then(|| sheet.path.clone()))
    }
}

/// The relationships of a part, or with an empty path those of the package.
fn relationships(archive: &mut Archive<'_>, part: &str) -> Result<BTreeMap<String, Relationship>> {
    let (folder, file) = part.rsplit_once('/').unwrap_or(("", part));
    let path = format!("{folder}/_rels/{file}.rels");
    let mut found = BTreeMap::new();
    if !archive.contains(&path) {
        return Ok(found);
    }
    let text = archive.text(&path)?;
    let (mut xml, root) = Xml::open(&text)?;
    while let Some(element) = xml.child_named(&root, "Relationship")? {
        let attribute = |name| element.attribute(name).unwrap_or_default();
        let kind = attribute("Type")
            .rsplit('/')
            .next()
            .unwrap_or_default()
            .to_owned();
        let path = resolve(folder, attribute("Target"));
        found.insert(attribute("Id").to_owned(), Relationship { kind, path });
    }
    Ok(found)
}

/// The path in the archive of a relationship's target, which is absolute or relative to `folder`.
fn resolve(folder: &str, target: &str) -> String {
    let start = if target.starts_with('/') { "" } else { folder };
    let mut path = Vec::new();
    for step in start.split('/').chain(target.split('/')) {
        match step {
            "" | "." => {}
            ".." => _ = path.pop(),
            _ => path.push(step),
        }
    }
    path.join("/")
}
