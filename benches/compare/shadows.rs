//! What shadows cost on real models: against no shadows, and against the textbook method.

use std::path::{Path, PathBuf};

use crate::building::building;
use crate::models::write_tree;
use crate::runner::{Result, Runner, Target, assimp_model, verdict};
use crate::sections::ENGINE;

const STAGE: &str = "camera = { position = [0, 3.6, 5.6], target = [0, 0.1, 0] }
[[object]]\nmesh = 'plane'\nscale = 14\n";

/// A scene's objects, and where its five lights are. Each light circles the point that comes with it.
struct Set {
    name: String,
    objects: String,
    lights: [[[f32; 3]; 2]; 5],
}

/// `given` are more models to stand nine of on the floor.
pub fn on_real_models(runner: &Runner, given: &[PathBuf]) -> Result<()> {
    let ours = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/models/dinosaur.glb");
    let herds = [
        assimp_model("OBJ/WusonOBJ.obj")?,
        assimp_model("OBJ/spider.obj")?,
        ours,
    ];
    let mut sets = Vec::from_iter(herds.iter().chain(given).map(|model| herd(model)));
    let turning = "fit = true\nspin = [0, 40, 0]";
    sets.push(outdoors(
        "engine",
        &format!(
            "[[object]]\nmesh = {:?}\n{turning}\nscale = 4\nposition = [0, 0.8, 0]\n",
            assimp_model(ENGINE)?
        ),
    ));
    sets.push(outdoors(
        "tree",
        &format!(
            "[[object]]\n{}\n{turning}\nscale = 2.4\nposition = [0, 1.3, 0]\n",
            write_tree(runner)?
        ),
    ));
    runner.write("building.obj", &building().obj())?;
    let lamps = [
        [-1.8, 3.2, 2.5],
        [2.2, 3.0, 2.2],
        [-4.0, 2.4, 5.5],
        [5.2, 2.6, -0.5],
        [0.0, 3.0, -4.6],
    ];
    sets.push(Set {
        name: "interior".into(),
        objects: "camera = { position = [5.6, 1.7, 6], target = [-2, 1.3, 0], fov = 55 }\n[[object]]\nmesh = 'building.obj'\n".into(),
        lights: lamps.map(|[x, y, z]| [[x, y, z], [x + 0.3, y, z]]),
    });

    for set in &sets {
        let name = |variant: &str| format!("{}-{variant}", set.name);
        let [none, ours, textbook, one, textbook_one] = runner.time_in_turns([
            (&name("no-shadows"), &set.scene(5, "none", "auto")),
            (&name("5-lights"), &set.scene(5, "volume", "auto")),
            (
                &name("5-lights-textbook"),
                &set.scene(5, "volume", "textbook"),
            ),
            (&name("1-light"), &set.scene(1, "volume", "auto")),
            (
                &name("1-light-textbook"),
                &set.scene(1, "volume", "textbook"),
            ),
        ])?;
        let what = |what: &str| format!("shadows, {}, {what}", set.name);
        verdict(
            &what("5 lights, time over none"),
            ours.frames.over(&none.frames),
            "x",
            Target::AtMost(4.0),
        );
        verdict(
            &what("5 lights, speed over the textbook"),
            textbook.frames.over(&ours.frames),
            "x",
            Target::AtLeast(3.0),
        );
        verdict(
            &what("1 light, speed over the textbook"),
            textbook_one.frames.over(&one.frames),
            "x",
            Target::AtLeast(3.0),
        );
    }
    Ok(())
}

fn herd(model: &Path) -> Set {
    let member = |index: usize| {
        let position = [
            (index % 3) as f32 * 1.6 - 1.6,
            0.7,
            (index / 3) as f32 * 1.6 - 1.6,
        ];
        let keys = "fit = true\nscale = 1.4\nspin = [0, 40, 0]\nanimation = false";
        format!(
            "[[object]]\nmesh = {model:?}\n{keys}\nposition = {position:?}\nrotation = [0, {}, 0]\n",
            40 * index
        )
    };
    outdoors(
        &model.file_stem().unwrap_or_default().to_string_lossy(),
        &String::from_iter((0..9).map(member)),
    )
}

fn outdoors(name: &str, objects: &str) -> Set {
    let light = |index: usize| {
        let (z, x) = (0.6 + index as f32 * 1.257).sin_cos();
        [[4.0 * x, 5.0, 4.0 * z], [0.0; 3]]
    };
    Set {
        name: name.into(),
        objects: format!("{STAGE}{objects}"),
        lights: std::array::from_fn(light),
    }
}

impl Set {
    fn scene(&self, lights: usize, shadows: &str, method: &str) -> String {
        let light = |[position, center]: &[[f32; 3]; 2]| {
            let keys = format!("intensity = {}\nshadows = '{shadows}'", 1.0 / lights as f32);
            format!(
                "[[light]]\nposition = {position:?}\n{keys}\norbit = {{ speed = 30, center = {center:?} }}\n"
            )
        };
        format!(
            "shadow_method = '{method}'\n{}{}",
            self.objects,
            String::from_iter(self.lights[..lights].iter().map(light))
        )
    }
}
