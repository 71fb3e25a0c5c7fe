//! Draws shadow volumes as tinted glass, and the silhouettes that they stand on as lines.

use super::extrusion::{self, FarCap, Parts};
use super::volumes::{self, Counting, Volume};
use crate::effects::painter::{Painter, painting};
use crate::effects::strokes;
use crate::error::Result;
use crate::mesh::Sides;
use crate::plan::{Draw, Label, Program};
use crate::scene::Shadows;
use crate::state::{Compare, RenderState};

const SIDE_OPACITY: f32 = 0.1;
const LINE_RADIUS: f32 = 0.9;

pub fn show_volumes(painter: &mut Painter<'_>) -> Result<()> {
    let stage = painter.stage;
    for light in stage
        .lights
        .iter()
        .filter(|light| light.source.shadows == Shadows::Volume)
    {
        let (position, orthographic) = (light.light.position, painter.sight.view.is_orthographic());
        let hue = light.light.color / light.light.color.max_element().max(1e-6);
        let volumes: Vec<_> = volumes::casters(painter, light, position, stage.bounds)
            .filter_map(|caster| {
                let sides = if caster.object.mesh.topology().closed {
                    Sides::Front
                } else {
                    Sides::Both
                };
                let far_end =
                    extrusion::far_end(position, caster, stage.bounds, FarCap::Fan, orthographic);
                Volume::new(
                    painter,
                    caster,
                    Parts::open(caster, position, sides),
                    far_end,
                    Counting::DepthPass,
                )
            })
            .collect();
        let triangles = volumes::build(painter, &volumes)?;

        painter.group(
            &format!("show the volumes of {}", light.source.name),
            |painter| {
                let tested = RenderState {
                    ztest: Compare::Less,
                    ..RenderState::INERT
                };
                let (glass, line) = (hue.extend(SIDE_OPACITY), hue.extend(1.0));
                for (volume, triangles) in volumes.iter().zip(&triangles) {
                    let sides = volume.draw_of(
                        painter.view,
                        &triangles.sides_and_far_cap,
                        painting(glass, tested),
                    );
                    painter.draw(
                        Label::of(&volume.caster.object.name, "volume"),
                        Draw {
                            program: Program::Flat(glass),
                            ..sides
                        },
                    );
                }
                for Volume { caster, parts, .. } in &volumes {
                    let silhouette = caster
                        .object
                        .mesh
                        .topology()
                        .silhouette(caster.to_local(position), parts.sides);
                    let edges = silhouette.edges.into_iter().map(|(ends, _)| ends);
                    if let Some(draw) = strokes::along(
                        painter,
                        caster,
                        edges,
                        LINE_RADIUS,
                        line,
                        painting(line, tested),
                    ) {
                        painter.draw(Label::of(&caster.object.name, "silhouette"), draw);
                    }
                }
            },
        );
    }
    Ok(())
}
