//! A plate less a grid of spheres, against OpenCSG on the same rasteriser.

use std::path::Path;
use std::process::Command;

use serde::Deserialize;
use stencil_lab::{Frame, Renderer, RendererOptions, Scene, Size};

use crate::meshes;
use crate::paced::{Paced, take_turns};
use crate::runner::{FRAMES, Result, Runner, Target, Timing, output_of, verdict};

/// OpenCSG's algorithms, each with its ways of finding the depth complexity.
const METHODS: [[&str; 2]; 6] = [
    ["scs", "none"],
    ["scs", "query"],
    ["scs", "sampling"],
    ["goldfeather", "none"],
    ["goldfeather", "query"],
    ["goldfeather", "sampling"],
];

/// How many frames each method draws, to find the best.
const TRIAL_FRAMES: usize = 5;

#[derive(Deserialize)]
struct PeerReport {
    /// How many pixels its first frame covers.
    covered: f64,
}

pub fn against_opencsg(runner: &Runner) -> Result<()> {
    let (peer, sphere) = (
        runner.path("opencsg-peer"),
        runner.write("sphere.obj", &meshes::sphere())?,
    );
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/compare/opencsg_peer.cpp");
    output_of(
        Command::new("c++")
            .arg("-O2")
            .arg(source)
            .arg("-o")
            .arg(&peer)
            .args(["-lopencsg", "-lGLEW", "-lglut", "-lGLU", "-lGL"]),
    )?;

    for side in [5, 10] {
        let (name, scene) = (format!("csg-{}", side * side), scene(side));
        let ours_covered = render(&Scene::from_toml(&scene, runner.path(""))?)?
            .depth()
            .iter()
            .filter(|&&depth| depth < 1.0)
            .count() as f64;
        let start_peer = |method: [&str; 2], frames: usize| {
            Paced::start(
                Command::new(&peer)
                    .arg(&sphere)
                    .args([side, frames].map(|number| number.to_string()))
                    .args(method),
            )
        };

        let mut trials = METHODS
            .into_iter()
            .map(|method| start_peer(method, TRIAL_FRAMES))
            .collect::<Result<Vec<_>>>()?;
        take_turns(&mut trials, TRIAL_FRAMES)?;
        let mut best = (f64::INFINITY, METHODS[0]);
        for (trial, method) in trials.into_iter().zip(METHODS) {
            let (times, PeerReport { covered }) = trial.finish()?;
            if (covered / ours_covered - 1.0).abs() > 0.005 {
                return Err(format!(
                    "OpenCSG's {method:?} covers {covered} pixels and we cover {ours_covered}"
                )
                .into());
            }
            println!(
                "  OpenCSG {:<20} {:8.1} ms",
                method.join(", "),
                times.median()
            );
            if times.median() < best.0 {
                best = (times.median(), method);
            }
        }

        let mut runs = [start_peer(best.1, FRAMES)?, runner.start(&name, &scene)?];
        take_turns(&mut runs, FRAMES)?;
        let [theirs, ours] = runs;
        let (theirs, PeerReport { .. }) = theirs.finish()?;
        println!("  OpenCSG at its best          {:8.1} ms", theirs.median());
        let ours = Timing::of(&name, ours)?;
        verdict(
            &format!("CSG, {} spheres, speed over OpenCSG", side * side),
            theirs.over(&ours.frames),
            "x",
            Target::AtLeast(2.0),
        );
    }
    Ok(())
}

/// The same scene as `opencsg_peer.cpp` draws.
fn scene(side: usize) -> String {
    let mut scene =
        "camera = { position = [0, 3.6, 4.2], target = [0, -0.3, 0], near = 0.1, far = 100 }
light = [{ direction = [-1, -3, -2], shadows = 'none' }]
[[object]]\nname = 'plate'\nmesh = 'cube'\nscale = [4, 0.3, 4]\norbit = { speed = 30 }\n"
            .to_owned();
    let pitch = 4.0 / side as f32;
    let mut names = vec!["plate".to_owned()];
    for index in 0..side * side {
        let along = |cell: usize| (cell as f32 + 0.5) * pitch - 2.0;
        let (position, scale) = (
            [along(index % side), 0.1, along(index / side)],
            pitch * 0.85,
        );
        scene += &format!(
            "[[object]]\nname = '{index}'\nmesh = 'sphere.obj'\nposition = {position:?}\nscale = {scale}\norbit = {{ speed = 30 }}\n"
        );
        names.push(index.to_string());
    }
    scene + &format!("[[csg]]\ntree = {{ difference = {names:?} }}\n")
}

/// The first frame, at the benchmark's size.
pub fn render(scene: &Scene) -> Result<Frame> {
    Ok(
        Renderer::new(&RendererOptions::default())?.render(&scene.plan(
            Size {
                width: 1280,
                height: 720,
            },
            0.0,
        )?)?,
    )
}
