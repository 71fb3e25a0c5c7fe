//! Which operands, and which of their triangles, are worth searching for contacts.

use std::sync::Arc;

use glam::{Affine3A, DVec3, Vec3};

use super::{Facet, Leaf, PARALLEL};
use crate::mesh::{Bounds, Gauge, Mesh};

/// The directions of a mesh of up to this many triangles are listed, to pass over its neighbours' other faces.
const FEW_TRIANGLES: usize = 32;

/// Where and in which directions an operand may touch another.
pub struct Reach {
    pub space: Bounds,
    /// Without them, it has faces in too many directions to list.
    normals: Option<Vec<DVec3>>,
    /// If it is a finely faceted ball, these are its middle and its radius.
    ball: Option<(Vec3, f32)>,
}

impl Reach {
    pub fn of(mesh: &Mesh, model: &Affine3A, space: Bounds) -> Self {
        let listed = || {
            let (model, mut normals) = (model.as_daffine3(), Vec::<DVec3>::new());
            for corners in mesh.indices.as_chunks::<3>().0 {
                let [a, b, c] = corners.map(|index| {
                    model.transform_point3(mesh.vertices[index as usize].position.as_dvec3())
                });
                let is_new = |normal: &DVec3| {
                    normals
                        .iter()
                        .all(|known| known.cross(*normal).length() > PARALLEL / 2.0)
                };
                normals.extend((b - a).cross(c - a).try_normalize().filter(is_new));
            }
            normals
        };
        Self {
            space,
            normals: (mesh.indices.len() <= 3 * FEW_TRIANGLES).then(listed),
            ball: ball_of(mesh, model),
        }
    }

    /// A ball only grazes a flat face, or another ball that has not nearly the same middle.
    /// `is_alike` tells whether both are added or both subtracted, and so leave no shell between them.
    pub fn only_grazes(&self, other: &Self, is_alike: bool) -> bool {
        match (self.ball, other.ball) {
            (Some((own, radius)), Some((theirs, _))) => {
                own.distance(theirs) > radius * if is_alike { 0.01 } else { 0.25 }
            }
            (Some(_), None) => other.normals.is_some(),
            (None, Some(_)) => self.normals.is_some(),
            (None, None) => false,
        }
    }

    pub fn may_touch(&self, triangle: Bounds, area: DVec3) -> bool {
        let limit = 4.0 * PARALLEL * PARALLEL * area.length_squared();
        let is_parallel = |normal: &DVec3| normal.cross(area).length_squared() <= limit;
        !self.space.intersection(triangle).is_empty()
            && self
                .normals
                .as_ref()
                .is_none_or(|normals| normals.iter().any(is_parallel))
    }
}

/// The operands that the result lies wholly outside, each with its leaf and its box.
pub struct Cutters<'a>(Vec<(usize, Bounds, &'a Mesh, Affine3A)>);

impl<'a> Cutters<'a> {
    pub fn of(leaves: &[Leaf], operands: &'a [(Arc<Mesh>, Affine3A)], boxes: &[Bounds]) -> Self {
        let cuts_all =
            |(_, leaf): &(usize, &Leaf)| !leaf.is_added && leaf.path.iter().all(|&(_, adds)| !adds);
        let placed = |(number, leaf): (usize, &Leaf)| {
            let (mesh, model) = &operands[leaf.operand];
            (number, boxes[leaf.operand], &**mesh, model.inverse())
        };
        Self(
            leaves
                .iter()
                .enumerate()
                .filter(cuts_all)
                .map(placed)
                .collect(),
        )
    }

    /// Whether a convex one of them holds a facet of another operand.
    pub fn remove(&self, facet: &Facet) -> bool {
        let middle = facet.corners.iter().sum::<DVec3>() / facet.corners.len() as f64;
        // Copies of one tool are equally long, so a facet's rim may lie on the other's surface.
        let corners = || {
            facet
                .corners
                .iter()
                .map(|corner| corner.lerp(middle, 0.01).as_vec3a())
        };
        self.0.iter().any(|&(leaf, bounds, mesh, to_local)| {
            let holds = |gauge: &Gauge| {
                let to_unit = gauge.to_unit * to_local;
                corners().all(|corner| {
                    gauge.contains([to_unit.transform_point3a(corner); 3], 1e-3) == Some(true)
                })
            };
            leaf != facet.leaf
                && bounds.distance_to(middle.as_vec3()) == 0.0
                && mesh.gauge().is_some_and(holds)
        })
    }
}

/// The middle and the radius of a mesh that is a ball, with no face more than 3% of its radius inside that.
fn ball_of(mesh: &Mesh, model: &Affine3A) -> Option<(Vec3, f32)> {
    let gauge = (mesh.indices.len() > 3 * FEW_TRIANGLES).then(|| mesh.gauge())??;
    let from_unit = *model * gauge.to_unit.inverse();
    let lengths = Vec3::from([0, 1, 2].map(|axis| from_unit.matrix3.col(axis).length()));
    let [inner, outer] = [
        gauge.radii[0] * lengths.min_element(),
        gauge.radii[1] * lengths.max_element(),
    ];
    let is_square = from_unit.matrix3.determinant().abs() > 0.99 * lengths.element_product();
    (is_square && inner > 0.97 * outer).then_some((from_unit.translation.into(), outer))
}
