//! A plate less a grid of spheres, against OpenCSG on the same rasteriser.

use std::path::Path;
use std::process::Command;

use stencil_lab::{Frame, Renderer, RendererOptions, Scene, Size};

use crate::meshes;
use crate::runner::{FRAMES, ROUNDS, Result, Runner, Target, median, output_of, verdict};

/// OpenCSG's algorithms, each with its ways of finding the depth complexity.
const METHODS: [[&str; 2]; 6] = [
    ["scs", "none"],
    ["scs", "query"],
    ["scs", "sampling"],
    ["goldfeather", "none"],
    ["goldfeather", "query"],
    ["goldfeather", "sampling"],
];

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
        let run_peer = |method: [&str; 2], frames: usize| -> Result<f64> {
            let text = output_of(
                Command::new(&peer)
                    .arg(&sphere)
                    .args([side, frames].map(|number| number.to_string()))
                    .args(method),
            )?;
            let (milliseconds, covered) = text
                .trim()
                .split_once(' ')
                .ok_or("the peer printed no result")?;
            if (covered.parse::<f64>()? / ours_covered - 1.0).abs() > 0.005 {
                return Err(format!(
                    "OpenCSG's {method:?} covers {covered} pixels and we cover {ours_covered}"
                )
                .into());
            }
            Ok(milliseconds.parse()?)
        };

        let mut trials = Vec::new();
        for method in METHODS {
            let milliseconds = run_peer(method, 3)?;
            println!("  OpenCSG {:<20} {milliseconds:8.1} ms", method.join(", "));
            trials.push((milliseconds, method));
        }
        let (_, best) = trials
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .ok_or("no method ran")?;
        let (mut theirs, mut ours) = (Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            theirs.push(run_peer(best, FRAMES)?);
            ours.push(runner.time(&name, &scene)?);
        }
        let (theirs, ours) = (
            median(theirs, |&time| time),
            median(ours, |timing| timing.frame_ms),
        );
        println!("  OpenCSG at its best          {theirs:8.1} ms\n  {name:<28} {ours}");
        verdict(
            &format!("CSG, {} spheres, speed over OpenCSG", side * side),
            theirs / ours.frame_ms,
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
