//! One caster's shadow volume in one view: how it is counted, and where it ends.

use std::ops::Range;

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::shape::{FarCap, ShapeBuilder};
use super::{casters, extrusion, takes_shortcuts};
use crate::mesh::{Bounds, Silhouette, most_overlapping};
use crate::plan::{Draw, Geometry, Program, Rect, View, ViewId};
use crate::planner::{Encoder, MeshInstance};
use crate::scene::ShadowMethod;
use crate::state::RenderState;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    DepthFail,
    DepthPass,
    /// Depth pass, after the count on the near plane itself has been put in.
    SeededDepthPass,
    /// Depth pass on a volume that is cut short, and capped there.
    CappedDepthPass,
    /// Depth fail, in one pass for the back faces and one for the front faces.
    FaceByFace,
}

impl Counting {
    pub fn is_depth_pass(self) -> bool {
        !matches!(self, Self::DepthFail | Self::FaceByFace)
    }
}

#[derive(Clone, Copy)]
pub struct Volume<'a> {
    pub caster: &'a MeshInstance,
    pub light: Vec4,
    pub far_end: Mat4,
    /// The pixels that it may cover.
    pub rect: Rect,
    /// Whether all of it lies beyond the near plane.
    pub is_clear: bool,
    pub far_cap: FarCap,
    pub counting: Counting,
}

impl<'a> Volume<'a> {
    /// `None` if it is out of sight.
    pub fn new(
        encoder: &Encoder<'_>,
        caster: &'a MeshInstance,
        light: Vec4,
        far_end: Mat4,
    ) -> Option<Self> {
        let corners = caster.corners();
        let hull = [corners, corners.map(|corner| far_end * corner)];
        let light_is_outside = light.w == 0.0 || caster.bounds.distance_to(light.truncate()) > 0.0;
        Some(Self {
            caster,
            light,
            far_end,
            rect: encoder.frustum.rect_of(hull.as_flattened(), 1.0)?,
            is_clear: encoder.frustum.clears_near_plane(hull.as_flattened()),
            far_cap: if light_is_outside {
                FarCap::Loops
            } else {
                FarCap::Triangles
            },
            counting: Counting::DepthFail,
        })
    }

    /// Closed, and cut to `reach`.
    pub fn closed(
        encoder: &Encoder<'_>,
        caster: &'a MeshInstance,
        light: Vec4,
        reach: Bounds,
    ) -> Option<Self> {
        let orthographic = encoder.frustum.view.is_orthographic();
        Self::new(
            encoder,
            caster,
            light,
            extrusion::far_end(light, caster, reach, Some(FarCap::Loops), orthographic),
        )
    }

    /// The cheapest that the scene's method allows and that is certain to count right.
    pub fn cheapest(
        encoder: &Encoder<'_>,
        caster: &'a MeshInstance,
        light: Vec4,
        receivers: Bounds,
    ) -> Option<Self> {
        let (whole, opening) = (
            Self::whole(encoder, caster, light, receivers)?,
            encoder.frustum.view.clip_planes[0],
        );
        // A view through an opening shows nothing behind that, so the volume may end there.
        let far_end = (opening != View::NO_CLIP && takes_shortcuts(encoder.world))
            .then(|| extrusion::just_behind(opening, light, caster));
        let Some(far_end) = far_end.flatten() else {
            return Some(whole);
        };
        let short = Self {
            counting: Counting::CappedDepthPass,
            ..Self::new(encoder, caster, light, far_end)?
        };
        let saves = whole.counting == Counting::SeededDepthPass
            || 4 * short.rect.area() < 3 * whole.rect.area();
        Some(if short.is_clear && saves {
            short
        } else {
            whole
        })
    }

    /// As the scene's method has it, and as long as the receivers need.
    fn whole(
        encoder: &Encoder<'_>,
        caster: &'a MeshInstance,
        light: Vec4,
        receivers: Bounds,
    ) -> Option<Self> {
        let orthographic = encoder.frustum.view.is_orthographic();
        let near_plane = Bounds::around(encoder.frustum.near_corners());
        let counted = |counting, volume: Option<Self>| {
            Some(Self {
                counting,
                ..volume?
            })
        };
        match encoder.world.scene.shadow_method {
            ShadowMethod::Textbook => {
                let volume = match orthographic {
                    true => Self::closed(encoder, caster, light, receivers),
                    false => Self::new(
                        encoder,
                        caster,
                        light,
                        extrusion::onto_plane(Vec4::W, light),
                    ),
                };
                Some(Self {
                    far_cap: FarCap::Triangles,
                    ..counted(Counting::FaceByFace, volume)?
                })
            }
            ShadowMethod::DepthFail => Self::closed(encoder, caster, light, receivers),
            _ if casters::may_shade(caster.bounds, near_plane, light) => counted(
                Counting::SeededDepthPass,
                Self::closed(encoder, caster, light, receivers.union(near_plane)),
            ),
            _ => {
                let far_end = extrusion::far_end(
                    light,
                    caster,
                    receivers.union(near_plane),
                    None,
                    orthographic,
                );
                counted(
                    Counting::DepthPass,
                    Self::new(encoder, caster, light, far_end),
                )
            }
        }
    }

    /// About how many of its silhouette's loops one ray of the light can pass through.
    pub fn most_loops(&self, silhouette: &Silhouette) -> usize {
        let (mesh, light) = (&self.caster.mesh, self.caster.to_local(self.light));
        let ray = |point: Vec3| (point * light.w - light.truncate()).normalize_or(Vec3::Y);
        let (right, up) = ray(mesh.bounds.center()).any_orthonormal_pair();
        most_overlapping(&mesh.topology().polygons_of(silhouette, &[]), |corner| {
            let place = if light.w == 0.0 { corner } else { ray(corner) };
            Vec2::new(right.dot(place), up.dot(place))
        })
    }

    pub fn within(self, scissor: Rect) -> Option<Self> {
        Some(Self {
            rect: self.rect.intersection(scissor)?,
            ..self
        })
    }

    pub fn draw_of(&self, view: ViewId, indices: &Range<u32>, state: RenderState) -> Draw {
        let geometry = Geometry::Volume {
            mesh: self.caster.mesh.clone(),
            indices: indices.clone(),
            far_end: self.far_end,
        };
        Draw::new(view, self.caster.model, geometry, Program::Nothing, state)
    }

    /// The vertices, the sides with the far cap, and the near cap.
    pub fn closed_shape(&self, silhouette: &Silhouette) -> (Vec<Vec4>, [Vec<u32>; 2]) {
        let mut shape = ShapeBuilder::new(self.caster.mesh.topology());
        let lists = shape.closed(silhouette, self.far_cap);
        (shape.vertices, lists)
    }
}
