//! Times scenes with `stencil-lab bench`, and words the results.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use crate::paced::{Paced, Times, take_turns};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The sides of a comparison take turns this often, a frame each.
pub const FRAMES: usize = 15;

/// Holds the generated files. They stay, so that a scene can be profiled afterwards.
pub struct Runner {
    folder: PathBuf,
}

pub struct Timing {
    pub frames: Times,
    pub cpu_ms: f64,
}

#[derive(Deserialize)]
struct Report {
    cpu_ms: f64,
    draws: u64,
    triangles: u64,
    fragments: u64,
}

impl Runner {
    pub fn new() -> Result<Self> {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("compare");
        std::fs::create_dir_all(&folder)?;
        Ok(Self { folder })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        std::fs::write(self.path(name), text)?;
        Ok(self.path(name))
    }

    pub fn start(&self, name: &str, scene: &str) -> Result<Paced> {
        self.start_with(env!("CARGO_BIN_EXE_stencil-lab").as_ref(), name, scene)
    }

    pub fn start_with(&self, program: &OsStr, name: &str, scene: &str) -> Result<Paced> {
        Paced::start(
            Command::new(program)
                .arg("bench")
                .arg(self.write(&format!("{name}.toml"), scene)?)
                .args(["--paced", "--json", "--device", "lavapipe", "--frames"])
                .arg(FRAMES.to_string()),
        )
    }

    /// Times named scenes in turns, and prints each one's figures.
    pub fn time_in_turns<const N: usize>(&self, scenes: [(&str, &str); N]) -> Result<[Timing; N]> {
        let mut runs = scenes
            .iter()
            .map(|(name, scene)| self.start(name, scene))
            .collect::<Result<Vec<_>>>()?;
        take_turns(&mut runs, FRAMES)?;
        let timings = runs
            .into_iter()
            .zip(scenes)
            .map(|(run, (name, _))| Timing::of(name, run))
            .collect::<Result<Vec<_>>>()?;
        Ok(timings.try_into().ok().expect("one for each scene"))
    }
}

impl Timing {
    /// Ends a run of `stencil-lab bench`, and prints its figures.
    pub fn of(name: &str, run: Paced) -> Result<Self> {
        let (frames, report) = run.finish()?;
        let Report {
            cpu_ms,
            draws,
            triangles,
            fragments,
        } = report;
        println!(
            "  {name:<34} {:8.1} ms, cpu {cpu_ms:6.2} ms, {draws:5} draws, {triangles:8} triangles, {fragments:9} fragments",
            frames.median()
        );
        Ok(Self { frames, cpu_ms })
    }
}

pub fn assimp_model(name: &str) -> Result<PathBuf> {
    let path = Path::new("/usr/share/assimp/models").join(name);
    match path.exists() {
        true => Ok(path),
        false => Err(format!(
            "{} is missing: install Debian's assimp-testmodels",
            path.display()
        )
        .into()),
    }
}

pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    if !output.status.success() {
        return Err(format!(
            "{command:?} failed: {}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub fn verdict(what: &str, value: f64, unit: &str, target: Target) {
    let (met, words, limit) = match target {
        Target::AtLeast(limit) => (value >= limit, "at least", limit),
        Target::AtMost(limit) => (value <= limit, "at most", limit),
    };
    println!(
        "{} {what}: {value:.2}{unit} (target: {words} {limit}{unit})",
        if met { "met   " } else { "MISSED" }
    );
}
