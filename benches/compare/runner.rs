//! Times scenes with `stencil-lab bench`, and words the results.

use std::fmt;
use std::path::PathBuf;
use std::process::Command;

use serde::Deserialize;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The two sides of a comparison take turns this often, and each keeps its median.
pub const ROUNDS: usize = 3;
pub const FRAMES: usize = 12;

/// Holds the generated files. They stay, so that a scene can be profiled afterwards.
pub struct Runner {
    folder: PathBuf,
}

#[derive(Clone, Deserialize)]
pub struct Timing {
    pub frame_ms: f64,
    pub cpu_ms: f64,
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

    pub fn time(&self, name: &str, scene: &str) -> Result<Timing> {
        let mut bench = Command::new(env!("CARGO_BIN_EXE_stencil-lab"));
        bench
            .arg("bench")
            .arg(self.write(&format!("{name}.toml"), scene)?);
        bench.args([
            "--json",
            "--device",
            "lavapipe",
            "--frames",
            &FRAMES.to_string(),
        ]);
        Ok(serde_json::from_str(&output_of(&mut bench)?)?)
    }

    /// Times named scenes in turns, and prints each one's figures.
    pub fn time_in_turns<const N: usize>(&self, scenes: [(&str, &str); N]) -> Result<[Timing; N]> {
        let mut rounds = [const { Vec::new() }; N];
        for _ in 0..ROUNDS {
            for (timings, (name, scene)) in rounds.iter_mut().zip(scenes) {
                timings.push(self.time(name, scene)?);
            }
        }
        let medians = rounds.map(|timings| median(timings, |timing| timing.frame_ms));
        for ((name, _), timing) in scenes.iter().zip(&medians) {
            println!("  {name:<28} {timing}");
        }
        Ok(medians)
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            frame_ms,
            cpu_ms,
            draws,
            triangles,
            fragments,
        } = self;
        write!(
            f,
            "{frame_ms:8.1} ms, cpu {cpu_ms:6.2} ms, {draws:5} draws, {triangles:8} triangles, {fragments:9} fragments"
        )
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

pub fn median<T>(mut values: Vec<T>, key: impl Fn(&T) -> f64) -> T {
    values.sort_by(|a, b| key(a).total_cmp(&key(b)));
    values.swap_remove(values.len() / 2)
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
