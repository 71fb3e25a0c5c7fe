//! The quads that turn a shape in the stencil into a surface: a section's cap, or a filled path.

use std::sync::{Arc, LazyLock};

use glam::{Affine3A, Mat3, Vec4};

use super::materials;
use super::painter::Painter;
use super::stage::Placed;
use crate::mesh::{Bounds, Mesh, Shape};
use crate::plan::{Draw, Geometry, Program};
use crate::state::{Cull, Stencil};

static QUAD: LazyLock<Arc<Mesh>> = LazyLock::new(|| Arc::new(Shape::Quad.mesh()));

/// One quad for each plane, wide enough for all the shapes in it. Shapes that share their very quad
/// have the very same depth, so the later one wins and nothing z-fights.
pub struct Covers(Vec<(Vec4, Bounds)>);

impl Covers {
    pub fn new(shapes: impl Iterator<Item = (Vec4, Bounds)>) -> Self {
        let mut covers = Self(Vec::new());
        for (plane, bounds) in shapes {
            match covers.find(plane, bounds) {
                Some(index) => covers.0[index].1 = covers.0[index].1.union(bounds),
                None => covers.0.push((plane, bounds)),
            }
        }
        covers
    }

    fn find(&self, plane: Vec4, bounds: Bounds) -> Option<usize> {
        let (center, normal) = (bounds.center().extend(1.0), plane.truncate());
        let tolerance = 1e-5 * (bounds.radius() + center.truncate().length());
        self.0.iter().position(|&(other, _)| {
            let other = other * other.truncate().dot(normal).signum();
            other.truncate().abs_diff_eq(normal, 1e-5)
                && (other - plane).dot(center).abs() <= tolerance
        })
    }

    /// The object's own surface on the quad of `plane`, which with the object's bounds was given to
    /// [`Self::new`]. It takes shadows if it is opaque.
    pub fn draw(
        &self,
        painter: &Painter<'_>,
        placed: &Placed<'_>,
        plane: Vec4,
        color: Option<Vec4>,
        stencil: Stencil,
    ) -> Draw {
        let (plane, bounds) = self.0[self
            .find(plane, placed.bounds)
            .expect("every shape has its cover")];
        let normal = plane.truncate();
        let (across, up) = normal.any_orthonormal_pair();
        let side = |axis: glam::Vec3| {
            axis * (axis.abs().dot(bounds.size()) * 1.01 + 1e-3 * bounds.radius())
        };
        let center = bounds.center() - normal * plane.dot(bounds.center().extend(1.0));
        let model = Affine3A::from_mat3_translation(
            Mat3::from_cols(side(across), side(up), normal * bounds.radius()),
            center,
        );

        let opaque = materials::is_opaque(&placed.object.material.passes[0].state);
        let mut draw = materials::own_draws(painter.view, placed, opaque)
            .next()
            .expect("a mesh has a part");
        if let Program::Surface(surface) = &mut draw.program {
            (surface.color, surface.texture) = (color.unwrap_or(surface.color), None);
        }
        (
            draw.model,
            draw.geometry,
            draw.state.cull,
            draw.state.stencil,
        ) = (model, Geometry::whole(&QUAD), Cull::Off, stencil);
        draw
    }
}
