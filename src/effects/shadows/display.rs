//! Draws shadow volumes as tinted glass, and the silhouettes that they stand on as lines.

use super::shape::{self, FarCap, ShapeBuilder};
use super::volume::Volume;
use super::{casters, extrusion};
use crate::error::Result;
use crate::mesh::Sides;
use crate::plan::{Draw, Label, Program};
use crate::planner::{Effect, Encoder, Phase, strokes};
use crate::scene::Shadows;
use crate::state::{Compare, RenderState};

const SIDE_OPACITY: f32 = 0.1;
const LINE_RADIUS: f32 = 0.9;

pub struct ShownVolumes;

impl Effect for ShownVolumes {
    fn add_steps(&mut self, phase: Phase, encoder: &mut Encoder<'_>) -> Result<()> {
        match phase {
            Phase::Overlay if encoder.world.scene.show_volumes => show_volumes(encoder),
            _ => Ok(()),
        }
    }
}

fn show_volumes(encoder: &mut Encoder<'_>) -> Result<()> {
    let world = encoder.world;
    for light in world
        .lights
        .iter()
        .filter(|light| light.source.shadows == Shadows::Volume)
    {
        let (position, orthographic) =
            (light.light.position, encoder.frustum.view.is_orthographic());
        let hue = light.light.color / light.light.color.max_element().max(1e-6);
        let mut volumes = Vec::new();
        for caster in casters::of(encoder, light, position, world.bounds) {
            let far_end = extrusion::far_end(
                position,
                caster,
                world.bounds,
                Some(FarCap::Loops),
                orthographic,
            );
            let Some(volume) = Volume::new(encoder, caster, position, far_end) else {
                continue;
            };
            let topology = caster.mesh.topology();
            let sides = if topology.closed {
                Sides::Front
            } else {
                Sides::Both
            };
            let edges = topology.silhouette(caster.to_local(position), sides).edges;
            let mut shape = ShapeBuilder::new(topology);
            let sides = shape.sides(&edges);
            let [sides] = shape::add_to_plan(encoder, &shape.vertices, [&sides])?;
            volumes.push((volume, sides, edges));
        }

        encoder.group(
            &format!("show the volumes of {}", light.source.name),
            |encoder| {
                let tested = RenderState {
                    ztest: Compare::Less,
                    ..RenderState::INERT
                };
                let (glass, line) = (hue.extend(SIDE_OPACITY), hue.extend(1.0));
                for (volume, sides, _) in &volumes {
                    let sides = volume.draw_of(encoder.view, sides, tested.painting(glass));
                    encoder.draw(
                        Label::of(&volume.caster.name, "volume"),
                        Draw {
                            program: Program::Flat(glass),
                            ..sides
                        },
                    );
                }
                for (Volume { caster, .. }, _, edges) in &volumes {
                    let edges = edges.iter().map(|&(ends, _)| ends);
                    if let Some(draw) = strokes::along(
                        encoder,
                        caster,
                        edges,
                        LINE_RADIUS,
                        line,
                        tested.painting(line),
                    ) {
                        encoder.draw(Label::of(&caster.name, "silhouette"), draw);
                    }
                }
            },
        );
    }
    Ok(())
}
