//! Runs every speed comparison in one go and prints the ratios. `scripts/bench` sets it up.
//!
//! Arguments: words that pick comparisons (`shadows`, `csg`, `release`, `sections`, `mirror`, `objects`,
//! `skin`, `tree`, `unity`), and model files. `shadows` casts with those too, and `skin`, when it is
//! named, plays their first clips.

mod building;
mod csg;
mod meshes;
mod models;
mod paced;
mod products;
mod release;
mod rendering;
mod runner;
mod sections;
mod shadows;
mod unity;

use runner::{Result, Runner};

fn main() -> Result<()> {
    let arguments = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench");
    let (files, wanted): (Vec<_>, Vec<_>) = arguments.partition(|argument| argument.contains('.'));
    let files = (files.iter().map(std::path::absolute)).collect::<std::io::Result<Vec<_>>>()?;
    let skinned = if wanted.is_empty() { &[][..] } else { &files };
    let runner = Runner::new()?;
    let comparisons: [(&str, &dyn Fn() -> Result<()>); 9] = [
        ("shadows", &|| shadows::on_real_models(&runner, &files)),
        ("csg", &|| csg::against_opencsg(&runner)),
        ("release", &|| release::demos(&runner)),
        ("sections", &|| sections::moving_plane(&runner)),
        ("mirror", &|| rendering::mirror(&runner)),
        ("objects", &|| rendering::many_objects(&runner)),
        ("skin", &|| models::skin(&runner, skinned)),
        ("tree", &|| models::tree(&runner)),
        ("unity", &|| unity::large_project(&runner)),
    ];
    if let Some(unknown) = wanted
        .iter()
        .find(|word| comparisons.iter().all(|(name, _)| name != word))
    {
        return Err(format!("there is no comparison named {unknown}").into());
    }
    comparisons
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
        .try_for_each(|(_, run)| run())
}
