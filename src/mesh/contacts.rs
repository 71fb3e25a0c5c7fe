//! Where the faces of a CSG tree's operands lie flush, or nearly so.
//!
//! Depth cannot tell such faces apart, and rounding decides a mesh boolean there. So they are found
//! from the geometry: triangles are grouped into flat facets, facets by direction, and those of one
//! direction are swept along it.

mod reach;

use std::sync::Arc;

use glam::{Affine3A, DVec2, DVec3, IVec3, Vec3};
use rustc_hash::FxHashMap;

use super::{Bounds, CsgTree, Mesh};
use reach::Reach;

/// Faces are flush within this share of the smaller operand's radius.
const FLUSH: f64 = 1e-5;
/// Single precision blurs a position by about this share of its distance from the origin.
const ROUNDING: f64 = 5e-7;
/// Faces that are farther apart than this share of the result's radius are of no interest.
const NEAR: f64 = 0.02;
/// The sine of the largest angle between faces that count as parallel.
const PARALLEL: f64 = 0.01;

/// One use of an operand in a tree.
#[derive(Debug)]
pub struct Leaf {
    pub operand: usize,
    pub is_added: bool,
    /// For each node above it, from the root: which branch it is in, and whether the node's
    /// branches add to the result rather than limit it.
    path: Vec<(usize, bool)>,
    flush_within: [f64; 2],
    /// Its file rounded its coordinates by up to this much.
    decimals: f64,
    mesh: usize,
}

/// The triangles of one leaf that lie in one plane.
#[derive(Debug)]
pub struct Facet {
    pub leaf: usize,
    /// The unit normal points out of the result.
    pub normal: DVec3,
    /// Each triangle is given by its start in the mesh's indices.
    pub triangles: Vec<u32>,
    corners: Vec<DVec3>,
    area: f64,
    /// The rounding of its file's decimals may have moved it this far.
    blur: f64,
}

/// Two parallel facets of different leaves that lie over each other.
#[derive(Debug)]
pub struct Contact {
    /// The facet of the earlier leaf is first.
    pub facets: [usize; 2],
    /// Whether the result faces the same way on both.
    pub face_alike: bool,
    /// Whether the two operands add to each other, as in a union.
    pub unites: bool,
    /// Whether the result lies between them, as a wall that no third operand removes.
    pub is_wall: bool,
    /// This is the least distance between them, or `None` if they are flush.
    pub gap: Option<f64>,
    /// They would count as flush within this distance.
    pub tolerance: f64,
    /// They overlap by about this much.
    pub area: f64,
}

#[derive(Debug, Default)]
pub struct Contacts {
    /// They are in the order of the tree.
    pub leaves: Vec<Leaf>,
    pub facets: Vec<Facet>,
    /// They are in the order of their later leaves.
    pub pairs: Vec<Contact>,
}

/// A triangle, with what sorts it beside the others of its facet.
struct Sorted {
    direction: IVec3,
    leaf: usize,
    offset: f64,
    first_index: u32,
    corners: [DVec3; 3],
    area: DVec3,
    blur: f64,
}

impl Contacts {
    pub fn find(tree: &CsgTree, operands: &[(Arc<Mesh>, Affine3A)]) -> Self {
        let boxes: Vec<_> = operands
            .iter()
            .map(|(mesh, model)| mesh.bounds_under(model))
            .collect();
        let mut contacts = Self::default();
        let mut steps = FxHashMap::default();
        let mut step_of = |mesh: &Arc<Mesh>| {
            *steps
                .entry(Arc::as_ptr(mesh))
                .or_insert_with(|| decimal_step(mesh))
        };
        let measured = Vec::from_iter(
            operands
                .iter()
                .zip(&boxes)
                .map(|((mesh, _), &bounds)| (mesh, bounds, step_of(mesh))),
        );
        contacts.add_leaves(tree, true, &mut Vec::new(), &measured);
        let result = tree.bounds(&|index| boxes[index]);
        if result.is_empty() || contacts.leaves.len() < 2 {
            return contacts;
        }
        let near = NEAR * f64::from(result.radius());
        let reach = |leaf: &Leaf| {
            let (mesh, model) = &operands[leaf.operand];
            Reach::of(
                mesh,
                model,
                boxes[leaf.operand]
                    .grown(near as f32)
                    .intersection(result.grown(near as f32)),
            )
        };
        let mut triangles =
            contacts.triangles_within(&Vec::from_iter(contacts.leaves.iter().map(reach)), operands);
        triangles.sort_unstable_by(|a, b| {
            ((a.direction.to_array(), a.leaf).cmp(&(b.direction.to_array(), b.leaf)))
                .then(a.offset.total_cmp(&b.offset))
        });
        for parallel in triangles.chunk_by(|a, b| a.direction == b.direction) {
            if parallel[0].leaf != parallel[parallel.len() - 1].leaf {
                let first = contacts.facets.len();
                contacts.add_facets(parallel);
                contacts.sweep(first, near);
            }
        }
        let cutters = reach::Cutters::of(&contacts.leaves, operands, &boxes);
        let Self { facets, pairs, .. } = &mut contacts;
        for contact in pairs.iter_mut().filter(|contact| contact.is_wall) {
            contact.is_wall = !contact
                .facets
                .iter()
                .any(|&facet| cutters.remove(&facets[facet]));
        }
        pairs.sort_by_key(|contact| facets[contact.facets[1]].leaf);
        contacts
    }

    pub fn leaves_of(&self, contact: &Contact) -> [&Leaf; 2] {
        contact
            .facets
            .map(|facet| &self.leaves[self.facets[facet].leaf])
    }

    fn add_leaves(
        &mut self,
        tree: &CsgTree,
        is_added: bool,
        path: &mut Vec<(usize, bool)>,
        operands: &[(&Arc<Mesh>, Bounds, f64)],
    ) {
        let (trees, is_union) = match tree {
            &CsgTree::Operand(operand) => {
                let (mesh, bounds, decimal_step) = operands[operand];
                let (distance, radius) = (bounds.center().length(), bounds.radius());
                let flush_within = [
                    FLUSH * f64::from(radius),
                    ROUNDING * f64::from(radius + distance),
                ];
                return self.leaves.push(Leaf {
                    operand,
                    is_added,
                    path: path.clone(),
                    flush_within,
                    decimals: decimal_step * f64::from(radius),
                    mesh: Arc::as_ptr(mesh).addr(),
                });
            }
            CsgTree::Union(trees) => (trees, true),
            CsgTree::Intersection(trees) | CsgTree::Difference(trees) => (trees, false),
        };
        for (branch, below) in trees.iter().enumerate() {
            let is_subtracted = branch > 0 && matches!(tree, CsgTree::Difference(_));
            path.push((branch, is_union == is_added));
            self.add_leaves(below, is_added != is_subtracted, path, operands);
            path.pop();
        }
    }

    /// The triangles that are within the reach of another leaf. Each leaf has one of `reaches`.
    fn triangles_within(
        &self,
        reaches: &[Reach],
        operands: &[(Arc<Mesh>, Affine3A)],
    ) -> Vec<Sorted> {
        // The odd numbers keep the directions of regular meshes away from the borders of the cells.
        const ODD: DVec3 = DVec3::new(0.414_213, 0.732_051, 0.541_196);
        let mut triangles = Vec::new();
        for (
            leaf,
            &Leaf {
                operand,
                is_added,
                decimals,
                ..
            },
        ) in self.leaves.iter().enumerate()
        {
            let (mesh, model) = &operands[operand];
            let model = model.as_daffine3();
            let outward = model.matrix3.determinant().signum() * if is_added { 1.0 } else { -1.0 };
            let place = |vertex: &super::Vertex| model.transform_point3(vertex.position.as_dvec3());
            let is_near = |&(other, reach): &(usize, &Reach)| {
                other != leaf
                    && !reach.space.intersection(reaches[leaf].space).is_empty()
                    && !reach.only_grazes(&reaches[leaf], self.leaves[other].is_added == is_added)
            };
            let neighbours = Vec::from_iter(
                reaches
                    .iter()
                    .enumerate()
                    .filter(is_near)
                    .map(|(_, reach)| reach),
            );
            if neighbours.is_empty() {
                continue;
            }
            let positions: Vec<_> = mesh.vertices.iter().map(place).collect();
            for (first_index, corners) in (0..).step_by(3).zip(mesh.indices.as_chunks::<3>().0) {
                let own = corners.map(|index| mesh.vertices[index as usize].position);
                let corners @ [a, b, c] = corners.map(|index| positions[index as usize]);
                let area = (b - a).cross(c - a) * outward / 2.0;
                let bounds = Bounds::around(corners.map(|corner| corner.as_vec3()));
                if neighbours.iter().any(|reach| reach.may_touch(bounds, area))
                    && let Some(normal) = area.try_normalize()
                {
                    // A face along the axes of its file is rounded as a whole, and so is one that is flush with it.
                    let facing = (own[1] - own[0]).cross(own[2] - own[0]);
                    let is_slanted = facing.cmpne(Vec3::ZERO).bitmask().count_ones() > 1;
                    let blur = if is_slanted { 2.0 * decimals } else { 0.0 };
                    let axis = normal * normal.dot(ODD).signum();
                    let direction = (axis * 32.0 + ODD).floor().as_ivec3();
                    triangles.push(Sorted {
                        direction,
                        leaf,
                        offset: axis.dot(a),
                        first_index,
                        corners,
                        area,
                        blur,
                    });
                }
            }
        }
        triangles
    }

    fn add_facets(&mut self, parallel: &[Sorted]) {
        let first = self.facets.len();
        for &Sorted {
            leaf,
            first_index,
            corners,
            area,
            blur,
            ..
        } in parallel
        {
            let tolerance = blur + self.leaves[leaf].flush_within.iter().sum::<f64>();
            let holds_it = |facet: &&mut Facet| {
                let is_in_plane = |&corner: &DVec3| {
                    facet.normal.dot(corner - facet.corners[0]).abs() <= tolerance
                };
                facet.leaf == leaf
                    && facet.normal.dot(area) > 0.0
                    && corners.iter().all(is_in_plane)
            };
            match self.facets[first..].last_mut().filter(holds_it) {
                Some(facet) => {
                    facet.triangles.push(first_index);
                    facet.corners.extend(corners);
                    facet.area += area.length();
                }
                None => self.facets.push(Facet {
                    leaf,
                    normal: area.normalize(),
                    triangles: vec![first_index],
                    corners: corners.to_vec(),
                    area: area.length(),
                    blur,
                }),
            }
        }
    }

    /// Pairs up the facets from `first` on, which have nearly one direction.
    fn sweep(&mut self, first: usize, near: f64) {
        let axis = self.facets[first].normal;
        let (right, up) = axis.any_orthonormal_pair();
        let extent = |index: usize| {
            let along =
                |corner: &DVec3| DVec3::new(corner.dot(right), corner.dot(up), corner.dot(axis));
            let corners = self.facets[index].corners.iter().map(along);
            let (low, high) = corners.fold((DVec3::MAX, DVec3::MIN), |(low, high), at| {
                (low.min(at), high.max(at))
            });
            (index, low, high)
        };
        let mut extents: Vec<_> = (first..self.facets.len()).map(extent).collect();
        extents.sort_unstable_by(|a, b| a.1.z.total_cmp(&b.1.z));
        for (position, &(own, low, high)) in extents.iter().enumerate() {
            let later = extents[position + 1..]
                .iter()
                .take_while(|other| other.1.z <= high.z + near);
            for &(other, other_low, other_high) in later {
                let overlap = (high.min(other_high) - low.max(other_low)).truncate();
                self.pairs
                    .extend(self.contact([own.min(other), own.max(other)], overlap));
            }
        }
    }

    fn contact(&self, facets: [usize; 2], overlap: DVec2) -> Option<Contact> {
        let [first, second] = facets.map(|facet| &self.facets[facet]);
        let [earlier, later] = [first, second].map(|facet| &self.leaves[facet.leaf]);
        let ([size, rounding], [other_size, other_rounding]) =
            (earlier.flush_within, later.flush_within);
        // Copies of one mesh are rounded alike.
        let blur = if earlier.mesh == later.mesh {
            0.0
        } else {
            first.blur.max(second.blur)
        };
        let tolerance = size.min(other_size) + rounding.max(other_rounding) + blur;
        if overlap.min_element() <= tolerance
            || first.leaf == second.leaf
            || first.normal.cross(second.normal).length() > PARALLEL
        {
            return None;
        }
        let (small, large) = if first.area < second.area {
            (first, second)
        } else {
            (second, first)
        };
        let heights = small
            .corners
            .iter()
            .map(|&corner| large.normal.dot(corner - large.corners[0]));
        let (lowest, highest) = heights.fold((f64::MAX, f64::MIN), |(low, high), at| {
            (low.min(at), high.max(at))
        });
        let (&(_, unites), _) = earlier
            .path
            .iter()
            .zip(&later.path)
            .find(|(own, theirs)| own != theirs)?;
        let face_alike = first.normal.dot(second.normal) > 0.0;
        Some(Contact {
            facets,
            face_alike,
            unites,
            is_wall: !face_alike && !unites && lowest < -tolerance,
            gap: (highest.max(-lowest) > tolerance).then_some(lowest.max(-highest).max(0.0)),
            tolerance,
            area: overlap.element_product().min(small.area),
        })
    }

    /// How far to move each flush facet out of the result, so that no two are flush any more:
    /// solids that touch are joined, a flush cutter cuts through, and of two faces that look the
    /// same way the later one is left, unless it is a cutter's that only touches.
    pub fn nudges(&self) -> Vec<Option<f64>> {
        let mut nudges = vec![None; self.facets.len()];
        for contact in self.pairs.iter().filter(|contact| contact.gap.is_none()) {
            let ([earlier, later], [first, second]) = (self.leaves_of(contact), contact.facets);
            let only_touches = contact.face_alike && earlier.is_added && !later.is_added;
            let moves_out = contact.unites || only_touches;
            let theirs =
                *nudges[first].get_or_insert(0.0) * if contact.face_alike { 1.0 } else { -1.0 };
            let own = nudges[second].unwrap_or(0.0f64);
            nudges[second] = Some(match moves_out {
                true => own.max(theirs + 2.0 * contact.tolerance),
                false => own.min(theirs - 2.0 * contact.tolerance),
            });
        }
        nudges
    }
}

/// The last decimal place that a mesh's file gave, as a share of the mesh's radius. It is 0 if the
/// coordinates use all their precision, or so few places that they must be exact.
fn decimal_step(mesh: &Mesh) -> f64 {
    const COARSEST: f64 = 1e-3;
    let radius = f64::from(mesh.bounds.radius());
    let fits = |&step: &f64| {
        let mut coordinates = mesh
            .vertices
            .iter()
            .flat_map(|vertex| vertex.position.as_dvec3().to_array());
        coordinates.all(|value| {
            (value - (value / step).round() * step).abs() <= value.abs() * f64::from(f32::EPSILON)
        })
    };
    let steps = (0..10).map(|places| 0.1f64.powi(places));
    let step = steps.take_while(|step| step / radius > ROUNDING).find(fits);
    step.map(|step| step / radius)
        .filter(|&share| share <= COARSEST)
        .unwrap_or(0.0)
}
