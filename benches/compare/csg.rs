//! CSG against OpenCSG on the same rasteriser. Nothing casts a shadow, since OpenCSG has none.

use std::path::Path;
use std::process::Command;

use glam::{Mat4, Vec3, vec3};
use serde::Deserialize;
use stencil_lab::{Frame, Renderer, RendererOptions, Scene, Size};

use crate::paced::{Paced, take_turns};
use crate::products::{self, Operand, Solid};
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
const TRIAL_FRAMES: usize = 3;

#[derive(Deserialize)]
struct PeerReport {
    /// How many pixels its first frame covers.
    covered: f64,
}

pub fn against_opencsg(runner: &Runner) -> Result<()> {
    for solid in Solid::ALL {
        runner.write(solid.file(), &solid.mesh().obj())?;
    }
    let peer = runner.path("opencsg-peer");
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/compare/opencsg_peer.cpp");
    output_of(
        Command::new("c++")
            .arg("-O2")
            .arg(source)
            .arg("-o")
            .arg(&peer)
            .args(["-lopencsg", "-lGLEW", "-lglut", "-lGLU", "-lGL"]),
    )?;

    for (name, operands, target) in [
        ("25-spheres-apart", products::plate(Solid::Sphere, 5), 2.0),
        ("100-spheres-apart", products::plate(Solid::Sphere, 10), 2.0),
        (
            "three-square-bars",
            products::die(Solid::Cube, vec3(0.9, 3.2, 0.9)),
            1.5,
        ),
        (
            "three-round-bars",
            products::die(Solid::Cylinder, vec3(1.2, 3.2, 1.2)),
            1.5,
        ),
        ("50-overlapping-spheres", products::sponge(50, 0.9), 1.5),
        ("milled-groove", products::groove(Solid::Sphere), 1.5),
        ("flat-milled-groove", products::groove(Solid::Cylinder), 1.5),
        ("25-tori-apart", products::plate(Solid::Torus, 5), 1.5),
        (
            "three-crossing-tori",
            products::die(Solid::Torus, Vec3::splat(3.0)),
            1.5,
        ),
    ] {
        let speed = speed_over(runner, &peer, &format!("csg-{name}"), &operands)?;
        verdict(
            &format!("CSG, {name}, speed over OpenCSG"),
            speed,
            "x",
            Target::AtLeast(target),
        );
    }
    let [few, many, small] = runner.time_in_turns([
        ("csg-50-cutters", &scene(&products::sponge(50, 0.9))),
        ("csg-500-cutters", &scene(&products::sponge(500, 0.9))),
        (
            "csg-500-small-cutters",
            &scene(&products::sponge(500, 0.42)),
        ),
    ])?;
    for (alike, timing) in [("size", many), ("volume in all", small)] {
        let what = format!("CSG, 500 overlapping cutters of the same {alike}, time over 50");
        verdict(
            &what,
            timing.frames.over(&few.frames),
            "x",
            Target::AtMost(20.0),
        );
    }
    Ok(())
}

fn speed_over(runner: &Runner, peer: &Path, name: &str, operands: &[Operand]) -> Result<f64> {
    let (scene, list) = (
        scene(operands),
        runner.write(&format!("{name}.txt"), &list_for_peer(runner, operands))?,
    );
    let frame = render(&Scene::from_toml(&scene, runner.path(""))?)?;
    let ours_covered = frame.depth().iter().filter(|&&depth| depth < 1.0).count() as f64;
    let start_peer = |method: [&str; 2], frames: usize| {
        Paced::start(
            Command::new(peer)
                .arg(&list)
                .arg(frames.to_string())
                .args(method),
        )
    };

    // Sequenced convex subtraction is right only for convex operands.
    let is_convex = operands
        .iter()
        .all(|operand| operand.solid.convexity() == 1);
    let methods = Vec::from_iter(
        METHODS
            .into_iter()
            .filter(|method| is_convex || method[0] != "scs"),
    );
    let mut trials = (methods
        .iter()
        .map(|&method| start_peer(method, TRIAL_FRAMES)))
    .collect::<Result<Vec<_>>>()?;
    take_turns(&mut trials, TRIAL_FRAMES)?;
    let mut best = (f64::INFINITY, methods[0]);
    for (trial, method) in trials.into_iter().zip(methods) {
        let (times, PeerReport { covered }) = trial.finish()?;
        if (covered / ours_covered - 1.0).abs() > 0.005 {
            return Err(format!("in {name}, OpenCSG's {method:?} covers {covered} pixels and we cover {ours_covered}").into());
        }
        if times.median() < best.0 {
            best = (times.median(), method);
        }
    }

    let mut runs = [start_peer(best.1, FRAMES)?, runner.start(name, &scene)?];
    take_turns(&mut runs, FRAMES)?;
    let [theirs, ours] = runs;
    let (theirs, PeerReport { .. }) = theirs.finish()?;
    println!(
        "  OpenCSG, {:<25} {:8.1} ms",
        best.1.join(", "),
        theirs.median()
    );
    Ok(theirs.over(&Timing::of(name, ours)?.frames))
}

/// The same scene as `opencsg_peer.cpp` draws. Each operand moves by itself, so nothing can be kept between frames.
fn scene(operands: &[Operand]) -> String {
    let mut scene =
        "camera = { position = [0, 3.6, 4.2], target = [0, -0.3, 0], near = 0.1, far = 100 }
light = [{ direction = [-1, -3, -2], shadows = 'none' }]\n"
            .to_owned();
    let (mut added, mut cutters) = (Vec::new(), String::new());
    for (index, operand) in operands.iter().enumerate() {
        let (mesh, position, scale) = (
            operand.solid.file(),
            operand.position.to_array(),
            operand.scale.to_array(),
        );
        let rotation = [operand.turns[0], 0.0, operand.turns[1]];
        scene += &format!(
            "[[object]]\nname = '{index}'\nmesh = '{mesh}'\nposition = {position:?}\nrotation = {rotation:?}\nscale = {scale:?}\norbit = {{ speed = 30 }}\n"
        );
        match operand.is_added {
            true => added.push(index.to_string()),
            false => cutters += &format!(", '{index}'"),
        }
    }
    let first = match &added[..] {
        [only] => format!("{only:?}"),
        all => format!("{{ intersection = {all:?} }}"),
    };
    scene + &format!("[[csg]]\ntree = {{ difference = [{first}{cutters}] }}\n")
}

/// A line for each operand: whether it is added, its convexity, its matrix by columns, and its file.
fn list_for_peer(runner: &Runner, operands: &[Operand]) -> String {
    let line = |operand: &Operand| {
        let matrix = Mat4::from(operand.transform())
            .to_cols_array()
            .map(|value| value.to_string());
        let (is_added, convexity) = (u8::from(operand.is_added), operand.solid.convexity());
        format!(
            "{is_added} {convexity} {} {}\n",
            matrix.join(" "),
            runner.path(operand.solid.file()).display()
        )
    };
    operands.iter().map(line).collect()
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
