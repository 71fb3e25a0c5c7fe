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
//!
//! An opening with a material or a translucent colour has to be drawn in its queue. So its picture
//! is made first, kept in a layer of the mask, and blended over its surface when its turn comes.

use glam::Vec3;

use crate::error::Result;
use crate::plan::{Clear, Draw, Label, Program, Rect, View};
use crate::planner::bits::{MARK, OUTSIDE};
use crate::planner::{
    DepthRole, Effect, Encoder, NESTED_NEAREST_DEPTH, Phase, PosedObject, SurfacePass, ViewNode,
    World, nearest_opening, plane_span,
};
use crate::scene::{Opening, OpeningKind};
use crate::state::{
    Blend, ColorMask, Compare, Cull, DepthBias, RenderState, Stencil, StencilFace, StencilOp,
};

/// This lets an opening that is hung flush on a wall win over the wall.
const TOWARD_CAMERA: DepthBias = DepthBias {
    constant: -8.0,
    slope: -0.25,
};

#[derive(Default)]
pub struct Openings {
    /// These objects have their pictures in these layers of the mask.
    kept: Vec<(usize, u32)>,
}

/// An opening that has a view.
#[derive(Clone, Copy)]
struct Shown<'a> {
    object: &'a PosedObject<'a>,
    opening: Opening,
    node: &'a ViewNode,
}

impl Effect for Openings {
    fn add_steps(&mut self, phase: Phase, encoder: &mut Encoder<'_>) -> Result<()> {
        let world = encoder.world;
        let shown = encoder.nested_views().filter_map(|node| {
            let object = world.object(node.object)?;
            Some(Shown {
                object,
                opening: object.object.opening?,
                node,
            })
        });
        let (plain, in_queue): (Vec<_>, Vec<_>) = shown.partition(|shown| is_plain(shown.object));
        match phase {
            Phase::Setup => {
                for shown in in_queue {
                    let (name, rect) = (shown.object.name(), shown.node.frustum.scissor);
                    draw_nested_view(encoder, shown, &[], world.scene.clear_stencil != 0)?;
                    let layer = encoder.keep_picture(Label::of(name, "keep what it shows"), rect);
                    self.kept.push((shown.object.index, layer));
                    encoder.clear_view(rect);
                }
                for (turn, &shown) in plain.iter().enumerate() {
                    draw_nested_view(
                        encoder,
                        shown,
                        &plain,
                        turn > 0 || world.scene.clear_stencil != 0,
                    )?;
                }
                if !plain.is_empty() {
                    encoder.reset("start on the view's own objects");
                }
            }
            Phase::BeforeSurfaces => draw_surfaces(encoder, &plain),
            _ => {}
        }
        Ok(())
    }

    fn after_object(&mut self, object: &PosedObject<'_>, encoder: &mut Encoder<'_>) -> Result<()> {
        if let Some(&(_, layer)) = self.kept.iter().find(|&&(index, _)| index == object.index) {
            blend_kept_picture(encoder, object, layer);
        }
        Ok(())
    }
}

fn is_plain(object: &PosedObject<'_>) -> bool {
    object.object.appearance.material.is_none() && !object.is_transparent()
}

/// Leaves a nested view's picture where its opening is nearer than the `rivals`.
fn draw_nested_view(
    encoder: &mut Encoder<'_>,
    shown: Shown<'_>,
    rivals: &[Shown<'_>],
    is_dirty: bool,
) -> Result<()> {
    let (object, rect) = (shown.object, shown.node.frustum.scissor);
    let kind = if shown.opening.kind == OpeningKind::Mirror {
        "mirror"
    } else {
        "portal"
    };
    encoder.group(&format!("{kind} {}", object.name()), |encoder| {
        if is_dirty {
            encoder.clear(
                "make room",
                rect,
                Clear {
                    color: None,
                    depth: Some(1.0),
                    stencil: Some(0),
                },
            );
        }
        let may_hide = |rival: &&Shown<'_>| {
            rival.object.index != object.index
                && rival.node.frustum.scissor.intersection(rect).is_some()
        };
        for rival in rivals.iter().filter(may_hide) {
            let draw = surface_draw(encoder, rival.object, Stencil::OFF);
            encoder
                .draw(Label::of(rival.object.name(), "may hide it"), draw)
                .within(rect);
        }
        let draw = surface_draw(encoder, object, Stencil::write(MARK, MARK));
        encoder
            .draw(Label::of(object.name(), "mark the opening"), draw)
            .within(rect);
        lock_unmarked(encoder, rect);
        encoder.draw_nested_view(shown.node)?;
        unlock(encoder, rect);
        encoder.commit()
    })
}

/// A power-of-two step, which both depth formats hold apart.
fn lock_depth(level: u8) -> f32 {
    NESTED_NEAREST_DEPTH * (f32::from(level) + 1.0) / 128.0
}

fn lock_unmarked(encoder: &mut Encoder<'_>, rect: Rect) {
    let stencil = Stencil::test(Compare::Equal, 0, OUTSIDE | MARK).then(StencilOp::Invert, OUTSIDE);
    let state = RenderState {
        stencil,
        zwrite: true,
        ..RenderState::INERT
    };
    let draw = encoder.screen(lock_depth(encoder.frustum.level), Program::Nothing, state);
    encoder
        .draw("lock the pixels outside it", draw)
        .within(rect)
        .unconfined();
}

fn unlock(encoder: &mut Encoder<'_>, rect: Rect) {
    let state = RenderState {
        stencil: Stencil::write(0, OUTSIDE),
        ztest: Compare::Equal,
        ..RenderState::INERT
    };
    let draw = encoder.screen(lock_depth(encoder.frustum.level), Program::Nothing, state);
    encoder.draw("unlock them", draw).within(rect).unconfined();
}

/// The opening's depth. The near plane does not cut it, so that a camera can walk up to a portal.
fn surface_draw(encoder: &mut Encoder<'_>, object: &PosedObject<'_>, stencil: Stencil) -> Draw {
    let frustum = encoder.frustum;
    let too_near = plane_span(frustum.near_plane(), object.bounds)[0] < 0.0
        && object
            .plane()
            .is_none_or(|plane| !frustum.starts_clear_of(plane));
    // Clamping lets all beyond the far plane through too, unless a clip plane is to spare for that.
    let first = match (frustum.view.clip_planes[0], frustum.far_plane()) {
        (plane, Some(far)) if plane == View::NO_CLIP => far,
        (plane, _) => plane,
    };
    let view = match too_near {
        true => encoder.clipped_view([first, frustum.plane_at(nearest_opening(&frustum))]),
        false => encoder.view,
    };
    let state = RenderState {
        stencil,
        cull: Cull::Off,
        depth_clamp: too_near,
        depth_bias: if may_be_flush(encoder.world, object) {
            TOWARD_CAMERA
        } else {
            DepthBias::default()
        },
        color_mask: ColorMask::NONE,
        ..RenderState::OPAQUE
    };
    object
        .boundary()
        .expect("an opening with a view has triangles")
        .bare_draw(view, state)
}

/// Whether another object may have a face in the opening's plane. Without one the bias is not worth
/// the sliver that it uncovers where the opening meets a floor.
fn may_be_flush(world: &World<'_>, object: &PosedObject<'_>) -> bool {
    let Some(plane) = object.plane() else {
        return false;
    };
    let slack = 1e-3 * object.bounds.radius();
    let surroundings = object.bounds.grown(slack);
    world.objects().any(|other| {
        let front = || {
            other
                .corners()
                .map(|corner| plane.dot(corner))
                .into_iter()
                .fold(f32::MIN, f32::max)
        };
        let encloses = || {
            other.object.shape.plane().is_none()
                && other.bounds.grown(2.0 * slack).intersection(surroundings) == surroundings
        };
        other.index != object.index
            && !other.bounds.intersection(surroundings).is_empty()
            && (front().abs() <= slack || encloses())
    })
}

/// Seals the nested pictures behind their openings' depth, and mixes in the openings' own surfaces.
fn draw_surfaces(encoder: &mut Encoder<'_>, openings: &[Shown<'_>]) {
    for drawable in &mut encoder.queue {
        if openings
            .iter()
            .any(|shown| shown.object.index == drawable.object.index)
        {
            drawable.first_pass = drawable.material.passes.len();
        }
    }
    let seals = openings.iter().map(|shown| {
        let seal = surface_draw(encoder, shown.object, Stencil::OFF);
        let step = encoder.draw(
            Label::of(shown.object.name(), "seal with its depth"),
            seal.clone(),
        );
        (step.role, step.fills_depth_with) =
            (DepthRole::Repeatable, Some((shown.object.index, Cull::Off)));
        seal
    });
    let seals: Vec<_> = seals.collect();
    encoder.with_role(DepthRole::ColorOnly, |encoder| {
        for (&shown, seal) in openings.iter().zip(seals) {
            mix_in_own_surface(encoder, shown, seal);
        }
    });
}

fn mix_in_own_surface(
    encoder: &mut Encoder<'_>,
    Shown {
        object, opening, ..
    }: Shown<'_>,
    seal: Draw,
) {
    let blended = |blend| RenderState {
        zwrite: false,
        color_mask: ColorMask::RGB,
        blend: Some(blend),
        ..seal.state
    };
    let strength = encoder
        .plan
        .color_space
        .scale(opening.tint, opening.reflectivity)
        .extend(1.0);
    // With no tint and no holes, the surface's own blend dims the picture under it.
    let is_dimmed_apart =
        opening.tint != Vec3::ONE || (object.has_cutouts && opening.reflectivity < 1.0);
    if is_dimmed_apart {
        let draw = Draw {
            program: Program::Flat(strength),
            state: blended(Blend::MULTIPLY),
            ..seal.clone()
        };
        encoder.draw(Label::of(object.name(), "tint what it shows"), draw);
    }
    for material in object
        .materials
        .iter()
        .filter(|_| opening.reflectivity < 1.0)
    {
        let mut pass = SurfacePass::of_material(object, material, 0);
        pass.state = blended(if is_dimmed_apart {
            Blend::ADD
        } else {
            Blend::PREMULTIPLIED
        });
        for mut draw in pass.boundary_draws(seal.view) {
            if let Program::Surface(surface) = &mut draw.program {
                surface.weight = 1.0 - opening.reflectivity;
            }
            pass.add(encoder, pass.label("add its own surface"), draw);
        }
    }
}

/// The picture shows where the object's first pass gets through its tests.
fn blend_kept_picture(encoder: &mut Encoder<'_>, object: &PosedObject<'_>, layer: u32) {
    let (Some(opening), Some(boundary)) = (object.object.opening, object.boundary()) else {
        return;
    };
    let own = object.materials[0].passes[0].state;
    let only_test = |face: StencilFace| StencilFace {
        comp: face.comp,
        ..StencilFace::KEEP
    };
    let state = RenderState {
        stencil: Stencil {
            front: only_test(own.stencil.front),
            back: only_test(own.stencil.back),
            ..own.stencil
        },
        ztest: if own.ztest == Compare::Always {
            own.ztest
        } else {
            Compare::LEqual
        },
        depth_bias: object.boundary_bias(),
        color_mask: ColorMask::RGB,
        blend: Some(Blend::ALPHA),
        ..RenderState::INERT
    };
    let program = Program::KeptPicture {
        layer,
        tint: opening.tint.extend(opening.reflectivity),
    };
    let draw = Draw {
        program,
        ..boundary.bare_draw(encoder.view, state)
    };
    encoder
        .draw(Label::of(object.name(), "blend in what it shows"), draw)
        .role = DepthRole::ColorOnly;
}
