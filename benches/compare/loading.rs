//! Loading a million triangles, ready to cast shadows, against tobj's parse alone.

use std::time::Instant;

use stencil_lab::{Scene, Size};

use crate::paced::Times;
use crate::runner::{Result, Runner, Target, verdict};
use crate::{HEAP, meshes};

const ROUNDS: usize = 7;
const TRIANGLES: usize = 1_000_000;
const SCENE: &str = "light = [{ position = [2, 4, 1] }]
object = [{ mesh = 'million.obj' }, { mesh = 'plane', position = [0, -1, 0], scale = 8 }]";

pub fn against_tobj(runner: &Runner) -> Result<()> {
    let model = runner.write("million.obj", &meshes::boulder(TRIANGLES, 1, false))?;
    let (mut parses, mut loads, mut peak) = (Vec::new(), Vec::new(), 0);
    for _ in 0..ROUNDS {
        let start = Instant::now();
        drop(tobj::load_obj(&model, &tobj::LoadOptions::default())?);
        parses.push(start.elapsed().as_secs_f64() * 1e3);

        HEAP.reset_peak_usage();
        let (start, before) = (Instant::now(), HEAP.current_usage());
        // The first plan finds the edges and the first shadow volume.
        Scene::from_toml(SCENE, runner.path(""))?.plan(
            Size {
                width: 1280,
                height: 720,
            },
            0.0,
        )?;
        loads.push(start.elapsed().as_secs_f64() * 1e3);
        peak = peak.max(HEAP.peak_usage() - before);
    }
    let [parses, loads] = [parses, loads].map(Times);
    println!(
        "  tobj {:.0} ms, loaded and planned {:.0} ms",
        parses.median(),
        loads.median()
    );
    verdict(
        "loading, time over tobj's parse",
        loads.over(&parses),
        "x",
        Target::AtMost(2.0),
    );
    verdict(
        "loading, peak heap a triangle",
        peak as f64 / TRIANGLES as f64,
        " bytes",
        Target::AtMost(300.0),
    );
    Ok(())
}
