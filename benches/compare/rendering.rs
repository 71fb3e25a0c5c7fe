//! What a mirror costs among many objects, and what many objects cost to plan.

use crate::runner::{Result, Runner, Target, verdict};

const CAMERA: &str = "camera = { position = [0, 3.6, 5.6], target = [0, 0.1, 0] }\n";
const SHAPES: [&str; 4] = ["sphere", "torus", "cube", "cone"];
const FLOOR: &str = "[[object]]\nmesh = 'plane'\nscale = 14\n";

/// `count` spinning shapes in a square, lit by one moving light.
fn field(count: usize, shapes: &[&str], shadows: &str) -> String {
    let side = (count as f32).sqrt().ceil() as usize;
    let pitch = 6.0 / side as f32;
    let mut scene = format!(
        "{CAMERA}[[light]]\nposition = [3, 5, 2]\nshadows = '{shadows}'\norbit = {{ speed = 30 }}\n{FLOOR}"
    );
    for (index, shape) in shapes.iter().cycle().take(count).enumerate() {
        let along = |cell: usize| (cell as f32 + 0.5) * pitch - 3.0;
        let (position, scale) = (
            [along(index % side), pitch * 0.4, along(index / side) - 0.8],
            pitch * 0.6,
        );
        scene += &format!(
            "[[object]]\nmesh = '{shape}'\nposition = {position:?}\nscale = {scale}\nspin = [0, 40, 0]\n"
        );
    }
    scene
}

/// What a mirror costs depends on how much it shows, so there are two.
pub fn mirror(runner: &Runner) -> Result<()> {
    let without = field(400, &SHAPES, "volume");
    let with =
        |place: &str| format!("{without}[[object]]\nmesh = 'quad'\nmirror = true\n{place}\n");
    let behind = with("position = [0, 0.95, -4.2]\nscale = [3.45, 1.62, 1]");
    let among = with("position = [0, 0.62, 0.9]\nscale = [1.89, 1.22, 1]");
    let [plain, first, second] = runner.time_in_turns([
        ("no-mirror", &without),
        ("mirror-behind", &behind),
        ("mirror-among", &among),
    ])?;
    for (place, scene, timing) in [
        ("behind all the objects", behind, first),
        ("among them", among, second),
    ] {
        let what = format!(
            "a mirror {place}, on {:.1}% of the screen, time over none",
            mirror_share(&scene)? * 100.0
        );
        verdict(
            &what,
            timing.frames.over(&plain.frames),
            "x",
            Target::AtMost(1.3),
        );
    }
    Ok(())
}

/// Paints the mirror pure red, and counts.
fn mirror_share(scene: &str) -> Result<f64> {
    let scene = stencil_lab::Scene::from_toml(
        &scene.replace("mirror = true", "unlit = true\ncolor = [1, 0, 0]"),
        ".",
    )?;
    let frame = crate::csg::render(&scene)?;
    let pixels = frame.rgba().chunks_exact(4);
    Ok(pixels
        .clone()
        .filter(|pixel| pixel[..3] == [255, 0, 0])
        .count() as f64
        / pixels.len() as f64)
}

/// The share of planning depends on how much there is to draw of each object, so there are two scenes.
pub fn many_objects(runner: &Runner) -> Result<()> {
    for (name, shapes) in [("shapes", &SHAPES[..]), ("cubes", &["cube"])] {
        let scene = |count| field(count, shapes, "none");
        let [few, many] = runner.time_in_turns([
            (&format!("1000-{name}"), &scene(1_000)),
            (&format!("10000-{name}"), &scene(10_000)),
        ])?;
        verdict(
            &format!("planning and recording, 10,000 {name} over 1,000"),
            many.cpu_ms / few.cpu_ms,
            "x",
            Target::AtMost(12.0),
        );
        verdict(
            "planning and recording, share of that frame",
            100.0 * many.cpu_ms / many.frames.median(),
            "%",
            Target::AtMost(5.0),
        );
    }
    Ok(())
}
