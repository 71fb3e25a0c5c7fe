//! Which of an outline's edges are in sight.
//!
//! `shaders/outline.frag` can tell for any edge, but it reads the depth many times for each
//! fragment. Most edges plainly have nothing before them, and get a plain stroke.

use std::ops::Range;
use std::sync::Arc;

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::interior::Interior;
use super::{MARGIN, Member, shown_sides};
use crate::plan::{Clear, Draw, Geometry, Label, Program, Rect, RenderTarget};
use crate::planner::{
    Bound, DepthTiles, Drawn, Encoder, PendingStep, TileGrid, TileSize, triangles_in_sight,
};
use crate::state::{Compare, RenderState, Stencil};

/// Another mesh's box stands for it if it has more triangles than this for each of the outlined ones.
const TRIANGLES_A_TRIANGLE: usize = 4;
/// A mesh with fewer triangles than this is always looked at, and always drawn whole.
const FEW_TRIANGLES: usize = 2_000;

/// Each outline looks at all the steps before it, so a frame spends only about this many triangles' time on that.
const MOST_WORK: usize = 3_000_000;
const STEP_WORK: usize = 10;

#[derive(Default)]
struct WorkDone(usize);

/// How near all else that has been drawn in a rectangle comes, unless the frame has no more time to find out.
pub fn others(encoder: &Encoder<'_>, members: &[Member<'_>], rect: Rect) -> Option<DepthTiles> {
    let mut work = encoder.world.shared::<WorkDone>();
    work.0 += STEP_WORK * encoder.steps.len();
    if work.0 > MOST_WORK {
        return None;
    }
    let own: usize = members
        .iter()
        .map(|(_, boundary, _)| boundary.mesh.indices.len() / 3)
        .sum();
    let mut grid = TileGrid::new(rect, TileSize::COARSE, Bound::Nearest);
    let mut drawn = Drawn::new(encoder, rect, FEW_TRIANGLES.max(TRIANGLES_A_TRIANGLE * own));
    let is_own = |draw: &Draw| {
        let Geometry::Mesh {
            mesh, extrude: 0.0, ..
        } = &draw.geometry
        else {
            return false;
        };
        let is_it = |(object, boundary, _): &Member<'_>| {
            Arc::ptr_eq(mesh, &boundary.mesh)
                && draw.model == boundary.model
                && object.boundary_bias() == draw.state.depth_bias
        };
        members.iter().any(is_it)
    };
    let reaches = |step: &&PendingStep| {
        !step.step.target.has_scratch_buffer() && step.step.scissor.intersection(rect).is_some()
    };
    for step in encoder.steps.iter().filter(reaches) {
        match step
            .draw()
            .filter(|draw| draw.state.zwrite && !is_own(draw))
        {
            Some(Draw {
                geometry: Geometry::Strokes { points, radius },
                ..
            }) => {
                work.0 += points.len();
                for &[from, to] in points_in(encoder, points.clone()).as_chunks().0 {
                    let (min, max) = (from.min(to), from.max(to));
                    grid.add_span(min.xy() - radius, max.xy() + radius, [min.z, max.z]);
                }
            }
            Some(_) => drawn.pieces(&step.step, false, |piece, _| grid.add(piece)),
            None => {}
        }
    }
    work.0 += drawn.triangles;
    Some(grid.finish())
}

fn points_in<'a>(encoder: &'a Encoder<'_>, points: Range<u32>) -> &'a [Vec4] {
    &encoder.plan.points[points.start as usize..points.end as usize]
}

/// Drops the strokes in the interior from the plan's last points, and sorts the others. Returns those that
/// nothing comes before and then the rest, and the pixels that the rest look at.
pub fn sort(
    encoder: &mut Encoder<'_>,
    (others, rect): (Option<&DepthTiles>, Rect),
    interior: Option<&Interior>,
    points: Range<u32>,
    radius: f32,
) -> ([Range<u32>; 2], Option<Rect>) {
    let (mut plain, mut doubtful) = (Vec::new(), Vec::new());
    let (mut least, mut most) = (Vec2::MAX, Vec2::MIN);
    for &[from, to] in points_in(encoder, points.clone()).as_chunks().0 {
        let (min, max) = (
            from.min(to).xy() - radius - 1.0,
            from.max(to).xy() + radius + 1.0,
        );
        if interior.is_some_and(|interior| interior.holds(min, max)) {
            continue;
        } else if others
            .is_some_and(|others| others.is_past(min, max, [from.z.min(to.z), from.z.max(to.z)]))
        {
            plain.extend([from, to]);
        } else {
            doubtful.extend([from, to]);
            (least, most) = (least.min(min), most.max(max));
        }
    }
    let (all, middle) = (&mut encoder.plan.points, points.start + plain.len() as u32);
    all.truncate(points.start as usize);
    all.extend(plain.into_iter().chain(doubtful));
    (
        [points.start..middle, middle..all.len() as u32],
        rect.crop(least - MARGIN, most + MARGIN),
    )
}

/// Leaves the frame's depth in the scratch buffer, with 0 where the group itself is in sight.
pub fn note(encoder: &mut Encoder<'_>, members: &[Member<'_>], rect: Rect) {
    encoder.copy_depth_to_scratch(rect);
    encoder.target = RenderTarget::Scratch;
    encoder.clear("clear the scratch stencil", rect, Clear::STENCIL);
    for &(object, boundary, _) in members {
        let state = RenderState {
            stencil: Stencil::write(1, 1),
            cull: shown_sides(object).1,
            ztest: Compare::LEqual,
            depth_bias: object.boundary_bias(),
            ..RenderState::INERT
        };
        let (mut draw, mesh) = (boundary.bare_draw(encoder.view, state), &boundary.mesh);
        if mesh.indices.len() / 3 > FEW_TRIANGLES {
            let there = triangles_in_sight(&encoder.frustum, &draw, rect);
            draw.geometry = Geometry::Picked {
                mesh: mesh.clone(),
                indices: encoder.plan.add_indices(there.as_flattened()),
            };
        }
        encoder
            .draw(Label::of(object.name(), "mark where it is in sight"), draw)
            .within(rect);
    }
    let state = RenderState {
        stencil: Stencil::test(Compare::Equal, 1, 1),
        zwrite: true,
        ..RenderState::INERT
    };
    let draw = encoder.screen(0.0, Program::Nothing, state);
    encoder
        .draw("note those pixels in the depth", draw)
        .within(rect);
    encoder.target = RenderTarget::Picture;
}
