//! Mirrors and portals: the scene drawn again, under another view, where the stencil allows.
//!
//! A view's openings are drawn before anything else in it, each in turn and within its own scissor:
//!
//! 1. The opening sets [`MARK`] where it is nearer than the view's other openings.
//! 2. The view's unmarked pixels are locked: bit 7 is set, and their depth becomes a code for the
//!    view's level, nearer than anything that can be drawn.
//! 3. The nested view is drawn, openings first. Its draws all test bit 7, and none can write it.
//! 4. The pixels whose depth is this level's code are unlocked.
//!
//! Then depth and stencil are reset, the openings' own depth goes in, and the view's objects are
//! drawn over the pictures that are already there. Because the depth buffer remembers at which level
//! each pixel was locked, any number of levels costs one stencil bit, and a view's materials start
//! only after everything nested in it has finished.

mod tree;

use glam::Vec4;

use super::bits::{MARK, OUTSIDE};
use super::painter::{Painter, Role};
use super::sight::NESTED_NEAREST_DEPTH;
use super::stage::{Placed, Stage, plane_span};
use super::{materials, view};
use crate::error::Result;
use crate::plan::{Clear, Draw, Label, Program, Rect, display_exact};
use crate::scene::OpeningKind;
use crate::state::{Blend, ColorMask, Compare, Cull, DepthBias, RenderState, Stencil, StencilOp};
pub use tree::ViewTree;

/// Lets an opening that is hung flush on a wall win over the wall.
const TOWARD_CAMERA: DepthBias = DepthBias {
    constant: -8.0,
    slope: -0.25,
};

/// Leaves each nested view's picture where its opening is, and returns those objects.
pub fn draw_nested_views(
    painter: &mut Painter<'_>,
    tree: &ViewTree,
    node: usize,
) -> Result<Vec<usize>> {
    let stage = painter.stage;
    let children: Vec<_> = tree.children(node).collect();
    for (turn, &(index, child)) in children.iter().enumerate() {
        let (placed, rect) = (&stage.objects[child.object], child.sight.scissor);
        let kind = if placed
            .object
            .opening
            .is_some_and(|opening| opening.kind == OpeningKind::Mirror)
        {
            "mirror"
        } else {
            "portal"
        };
        painter.group(
            &format!("{kind} {}", placed.object.name),
            |painter| -> Result<()> {
                if turn > 0 || stage.scene.clear_stencil != 0 {
                    painter.clear(
                        "make room",
                        rect,
                        Clear {
                            color: None,
                            depth: Some(1.0),
                            stencil: Some(0),
                        },
                    );
                }
                let rivals = children.iter().filter(|(other, rival)| {
                    *other != index && rival.sight.scissor.intersection(rect).is_some()
                });
                for (_, rival) in rivals {
                    let rival = &stage.objects[rival.object];
                    let draw = surface_draw(painter, rival, Stencil::OFF);
                    painter
                        .draw(Label::of(&rival.object.name, "may hide it"), draw)
                        .within(rect);
                }
                let draw = surface_draw(painter, placed, Stencil::write(MARK, MARK));
                painter
                    .draw(Label::of(&placed.object.name, "mark the opening"), draw)
                    .within(rect);
                lock_unmarked(painter, rect);
                painter.commit()?;

                let mut nested = Painter::new(painter.plan, stage, child.sight, painter.scope);
                start_nested(&mut nested);
                view::draw(&mut nested, tree, index)?;

                unlock(painter, rect);
                painter.commit()
            },
        )?;
    }
    if !children.is_empty() {
        painter.reset("start on the view's own objects");
    }
    Ok(children.iter().map(|(_, child)| child.object).collect())
}

/// Gives a nested view's pixels what a frame starts with.
pub fn start_nested(painter: &mut Painter<'_>) {
    let scene = painter.stage.scene;
    let background = display_exact(scene.background.extend(1.0));
    let clear = Clear {
        color: Some(background),
        depth: Some(1.0),
        stencil: Some(scene.clear_stencil),
    };
    painter.clear("clear the view", painter.sight.scissor, clear);
}

/// A power-of-two step, which both depth formats hold apart.
fn lock_depth(level: u8) -> f32 {
    NESTED_NEAREST_DEPTH * (f32::from(level) + 1.0) / 128.0
}

fn lock_unmarked(painter: &mut Painter<'_>, rect: Rect) {
    let stencil = Stencil::test(Compare::Equal, 0, OUTSIDE | MARK).then(StencilOp::Invert, OUTSIDE);
    let state = RenderState {
        stencil,
        zwrite: true,
        ..RenderState::INERT
    };
    let draw = painter.screen(lock_depth(painter.sight.level), Program::Nothing, state);
    painter
        .draw("lock the pixels outside it", draw)
        .within(rect)
        .unfenced();
}

fn unlock(painter: &mut Painter<'_>, rect: Rect) {
    let state = RenderState {
        stencil: Stencil::write(0, OUTSIDE),
        ztest: Compare::Equal,
        ..RenderState::INERT
    };
    let draw = painter.screen(lock_depth(painter.sight.level), Program::Nothing, state);
    painter.draw("unlock them", draw).within(rect).unfenced();
}

/// The opening's depth. The near plane does not cut it, so that a camera can walk up to a portal.
fn surface_draw(painter: &mut Painter<'_>, placed: &Placed<'_>, stencil: Stencil) -> Draw {
    let sight = painter.sight;
    let too_near = plane_span(sight.near_plane(), placed.bounds)[0] < 0.0;
    let view = match too_near {
        true => painter.clipped_view([
            sight.view.clip_planes[0],
            sight.plane_at(tree::nearest_opening(&sight)),
        ]),
        false => painter.view,
    };
    let state = RenderState {
        stencil,
        cull: Cull::Off,
        depth_clamp: too_near,
        depth_bias: if may_be_flush(painter.stage, placed) {
            TOWARD_CAMERA
        } else {
            DepthBias::default()
        },
        color_mask: ColorMask::NONE,
        ..RenderState::OPAQUE
    };
    placed.bare_draw(view, state)
}

/// Whether another object may have a face in the opening's plane. Without one the bias is not worth
/// the sliver that it uncovers where the opening meets a floor.
fn may_be_flush(stage: &Stage<'_>, placed: &Placed<'_>) -> bool {
    let Some(plane) = placed.plane() else {
        return false;
    };
    let slack = 1e-3 * placed.bounds.radius();
    let surroundings = placed.bounds.grown(slack);
    stage.objects.iter().any(|other| {
        let front = || {
            other
                .corners()
                .map(|corner| plane.dot(corner))
                .into_iter()
                .fold(f32::MIN, f32::max)
        };
        let encloses = || {
            other.object.mesh.plane().is_none()
                && other.bounds.grown(2.0 * slack).intersection(surroundings) == surroundings
        };
        other.index != placed.index
            && !other.bounds.intersection(surroundings).is_empty()
            && (front().abs() <= slack || encloses())
    })
}

/// Seals the nested pictures behind their openings' depth, and mixes in the openings' own surfaces.
pub fn draw_surfaces(painter: &mut Painter<'_>, objects: &[usize]) {
    let stage = painter.stage;
    let seals: Vec<_> = objects
        .iter()
        .map(|&index| {
            let placed = &stage.objects[index];
            let seal = surface_draw(painter, placed, Stencil::OFF);
            painter
                .draw(
                    Label::of(&placed.object.name, "seal with its depth"),
                    seal.clone(),
                )
                .role(Role::DepthOnly)
                .solid = Some(index);
            (placed, seal)
        })
        .collect();

    for (placed, seal) in seals {
        let Some(opening) = placed.object.opening else {
            continue;
        };
        let blended = |blend| RenderState {
            zwrite: false,
            color_mask: ColorMask::RGB,
            blend: Some(blend),
            ..seal.state
        };
        let strength = (opening.tint * opening.reflectivity).extend(1.0);
        if strength != Vec4::ONE {
            let draw = Draw {
                program: Program::Flat(strength),
                state: blended(Blend::MULTIPLY),
                ..seal.clone()
            };
            painter
                .draw(Label::of(&placed.object.name, "tint what it shows"), draw)
                .role(Role::ColorOnly);
        }
        if opening.reflectivity < 1.0 {
            for mut draw in
                materials::pass_draws(seal.view, placed, &placed.object.material.passes[0], true)
            {
                if let Program::Surface(surface) = &mut draw.program {
                    surface.weight = 1.0 - opening.reflectivity;
                }
                draw.state = blended(Blend::ADD);
                painter
                    .draw(Label::of(&placed.object.name, "add its own surface"), draw)
                    .role(Role::ColorOnly);
            }
        }
    }
}
