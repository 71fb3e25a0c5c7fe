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
use crate::planner::occlusion::{self, Detail};
use crate::planner::{
    Bound, DepthTiles, Drawn, Encoder, PendingStep, PosedObject, TileGrid, TileSize, plane_span,
    triangles_in_sight,
};
use crate::state::{Compare, RenderState, Stencil};

/// Another mesh's box stands for it if it has more triangles than this for each of the outlined ones.
const TRIANGLES_A_TRIANGLE: usize = 16;
/// A mesh with fewer triangles than this is always looked at, and always drawn whole.
const FEW_TRIANGLES: usize = 2_000;

/// A hidden stroke takes as long to draw as this many of the occluders' triangles, or pixels, take to search.
const TRIANGLES_A_STROKE: usize = 300;
const PIXELS_A_STROKE: usize = 2_000;

/// A doubtful stroke costs so much that the tiles are fine.
const TILE: TileSize = TileSize(2);
/// A bias and rounding move a depth by less than this.
const DEPTH_SLACK: f32 = 1e-4;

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
    let mut grid = TileGrid::new(rect, TILE, Bound::Nearest);
    let mut drawn = Drawn::new(encoder, rect);
    let behind = (members
        .iter()
        .map(|(_, boundary, _)| plane_span(encoder.frustum.forward, boundary.bounds)[1]))
    .fold(encoder.frustum.view.near, f32::max);
    drawn.most_triangles = Some(FEW_TRIANGLES.max(TRIANGLES_A_TRIANGLE * own));
    drawn.farthest = encoder.frustum.depth_at(behind) + DEPTH_SLACK;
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
            Some(_) => drawn.add(&step.step, &mut grid, |_| [true; 2]),
            None => {}
        }
    }
    work.0 += drawn.triangles;
    Some(grid.finish())
}

fn points_in<'a>(encoder: &'a Encoder<'_>, points: Range<u32>) -> &'a [Vec4] {
    &encoder.plan.points[points.start as usize..points.end as usize]
}

/// Runs of the plan's points, one after another.
pub struct Sorted {
    /// Nothing comes before these.
    pub plain: Range<u32>,
    pub doubtful: Range<u32>,
    /// Opaque objects hide these and all that is near them.
    pub hidden: Range<u32>,
    /// The doubtful strokes look at these pixels.
    pub looked_at: Option<Rect>,
}

/// Drops the strokes in the interior from the plan's last points, and sorts the others.
pub fn sort(
    encoder: &mut Encoder<'_>,
    own: &PosedObject<'_>,
    (others, rect): (Option<&DepthTiles>, Rect),
    interior: Option<&Interior>,
    points: Range<u32>,
    radius: f32,
) -> Sorted {
    let span = |&[from, to]: &[Vec4; 2], reach: f32| {
        let (min, max) = (from.min(to), from.max(to));
        (min.xy() - reach, max.xy() + reach, [min.z, max.z])
    };
    let looked_at = |strokes: &[[Vec4; 2]]| {
        let spans = strokes.iter().map(|ends| span(ends, radius + 1.0 + MARGIN));
        let (least, most) = spans.fold((Vec2::MAX, Vec2::MIN), |(least, most), (min, max, _)| {
            (least.min(min), most.max(max))
        });
        rect.crop(least, most)
    };
    let (mut plain, mut doubtful, mut hidden) = (Vec::new(), Vec::new(), Vec::new());
    for ends in points_in(encoder, points.clone()).as_chunks().0 {
        let (min, max, depths) = span(ends, radius + 1.0);
        if interior.is_some_and(|interior| interior.holds(min, max)) {
            continue;
        } else if others.is_some_and(|others| others.is_past(min, max, depths)) {
            plain.push(*ends);
        } else {
            doubtful.push(*ends);
        }
    }
    if let Some(tiles) =
        looked_at(&doubtful).and_then(|rect| occluders(encoder, own, rect, doubtful.len()))
    {
        hidden.extend(doubtful.extract_if(.., |ends| {
            let (min, max, depths) = span(ends, radius + 1.0);
            tiles.is_past(min, max, depths)
        }));
    }
    let (all, looked_at) = (&mut encoder.plan.points, looked_at(&doubtful));
    all.truncate(points.start as usize);
    let [plain, doubtful, hidden] = [plain, doubtful, hidden].map(|strokes| {
        let start = all.len() as u32;
        all.extend(strokes.as_flattened());
        start..all.len() as u32
    });
    Sorted {
        plain,
        doubtful,
        hidden,
        looked_at,
    }
}

/// How far the opaque objects before an outlined one let the view see in a rectangle, if so many
/// doubtful strokes are worth finding that out.
fn occluders(
    encoder: &Encoder<'_>,
    own: &PosedObject<'_>,
    rect: Rect,
    strokes: usize,
) -> Option<DepthTiles> {
    let frustum = &encoder.frustum;
    if strokes * PIXELS_A_STROKE < rect.area() as usize {
        return None;
    }
    let mut work = encoder.world.shared::<WorkDone>();
    work.0 += STEP_WORK * encoder.world.scene.objects.len();
    if work.0 > MOST_WORK {
        return None;
    }
    let behind = plane_span(frustum.forward, own.bounds)[1];
    let mut before = occlusion::occluders(encoder.world);
    before.retain(|other| {
        other.index != own.index
            && plane_span(frustum.forward, other.bounds)[0] < behind
            && (frustum.rect_of(&other.corners(), 0.0))
                .is_some_and(|seen| seen.intersection(rect).is_some())
    });
    let triangles: usize = (before.iter().filter_map(|other| other.boundary()))
        .map(|boundary| boundary.mesh.indices.len() / 3)
        .sum();
    if before.is_empty() || triangles > strokes * TRIANGLES_A_STROKE {
        return None;
    }
    work.0 += triangles;
    let mut grid = TileGrid::new(rect, TILE, Bound::Farthest);
    grid.add_span(rect.min(), rect.max(), [1.0; 2]);
    grid.limit(occlusion::farthest_in_sight(&before, frustum, rect, TILE, Detail::Full).into());
    Some(grid.finish())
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
