//! Triangle meshes and their textures: built-in shapes, and edges for silhouettes.

pub mod animation;
mod boolean;
mod bounds;
mod contacts;
mod contour;
mod csg_tree;
mod curves;
mod cut;
mod cutout;
mod facets;
mod fill;
mod folds;
mod gauge;
mod lids;
mod material;
mod memo;
mod model;
mod primitives;
mod projection;
mod sag;
mod tangents;
mod terminator;
mod texture;
mod topology;
mod winding;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec2, Vec3, Vec3A, Vec4};

pub use animation::Animation;
pub use boolean::boolean;
pub use bounds::Bounds;
pub use contacts::{Contact, Contacts};
pub use contour::border_of;
pub use csg_tree::CsgTree;
pub use curves::{Curves, Segment};
pub use cut::{Cut, CutMode, Cutter, clip_polygon};
pub use cutout::{Cutout, Keep, Purpose, Trims};
pub use fill::{FillRule, PlanarUv};
pub use gauge::Gauge;

pub use material::{AlphaMode, MetallicRoughness, PartMaterial, Sampling, TextureMap, Wrap};
pub use memo::{Boundary, Memo, Recipe, ShapeCache};
pub use model::Model;
pub use primitives::Primitive;
pub use projection::Projection;
pub use tangents::corner_tangents;
pub use texture::Texture;
pub use topology::{Patch, Patches, Sides, Silhouette, Topology};
pub use winding::{loops, most_overlapping, winding_triangles};

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: Vec3,
    /// The normal has unit length.
    pub normal: Vec3,
    /// (0, 0) is the bottom left of a texture, as in OBJ files and Unity.
    pub uv: Vec2,
    pub color: [u8; 4],
}

/// The triangles of a mesh that belong to one node or group of its file, and share one material.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub indices: Range<u32>,
    /// The colour is in display values.
    pub color: Option<Vec4>,
    pub texture: Option<Arc<Texture>>,
    /// The name is that of its node or group, and may be empty.
    pub name: Arc<str>,
    /// The parts that bound one solid have the same number. Numbers start at 0 and have no gaps.
    pub solid: u32,
    /// Parts that share this `Arc` also have the same colour and texture.
    pub material: Arc<PartMaterial>,
}

/// At least one triangle, counter-clockwise from the front.
#[derive(Debug)]
pub struct Mesh {
    pub name: String,
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    /// The parts are in order, and cover all of `indices`.
    pub parts: Vec<Part>,
    pub bounds: Bounds,
    /// A sphere of this radius about the middle of `bounds` holds every vertex.
    radius: f32,
    /// Whether normals vary across some triangle, to make it look curved.
    pub smooth: bool,
    /// Whether some vertex is not white.
    pub colored: bool,
    /// Whether every normal points out of the front of the triangles that have it.
    pub normals_follow_winding: bool,
    /// Whether it lasts for one frame, so that its vertices are streamed and get no buffer.
    pub transient: bool,
    /// This is empty, or has one for each vertex, which is zero where the file gives none.
    given_tangents: Vec<Vec4>,
    /// An animation's mesh has this.
    pose: Option<animation::Pose>,
    topology: OnceLock<Topology>,
    facets: OnceLock<Vec<Vec4>>,
    gauge: OnceLock<Option<Gauge>>,
    coarse_facets: OnceLock<Vec<terminator::CoarseFacet>>,
    sags: OnceLock<Vec<f32>>,
    assembly: OnceLock<cut::Assembly>,
}

impl Mesh {
    pub fn new(name: String, vertices: Vec<Vertex>, indices: Vec<u32>, parts: Vec<Part>) -> Self {
        let normal = |index: u32| vertices[index as usize].normal;
        let bends = |t: &[u32]| {
            normal(t[0])
                .dot(normal(t[1]))
                .min(normal(t[0]).dot(normal(t[2])))
                < 0.9999
        };
        let follows_winding = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|index| vertices[index as usize].position.as_dvec3());
            let front = (b - a).cross(c - a);
            corners
                .iter()
                .all(|&index| front.dot(normal(index).as_dvec3()) >= 0.0)
        };
        let (bounds, radius) = extent(&vertices);
        Self {
            name,
            bounds,
            radius,
            smooth: indices.chunks_exact(3).any(bends),
            colored: vertices.iter().any(|vertex| vertex.color != [u8::MAX; 4]),
            normals_follow_winding: indices.as_chunks().0.iter().all(follows_winding),
            vertices,
            indices,
            parts,
            transient: false,
            given_tangents: Vec::new(),
            pose: None,
            topology: OnceLock::new(),
            gauge: OnceLock::new(),
            facets: OnceLock::new(),
            coarse_facets: OnceLock::new(),
            sags: OnceLock::new(),
            assembly: OnceLock::new(),
        }
    }

    /// A mesh of one part, with no colour or texture of its own.
    pub fn plain(name: String, vertices: Vec<Vertex>, indices: Vec<u32>) -> Self {
        let whole = Part {
            indices: 0..indices.len() as u32,
            ..Part::default()
        };
        Self::new(name, vertices, indices, vec![whole])
    }

    /// Gives it its file's tangents: none, or one for each vertex, which is zero if unknown.
    pub fn with_tangents(mut self, tangents: Vec<Vec4>) -> Self {
        self.given_tangents = tangents;
        self
    }

    /// A box round it in the world. Its sphere keeps that from swelling as a round mesh turns.
    pub fn bounds_under(&self, transform: &Affine3A) -> Bounds {
        let rows = transform.matrix3.transpose();
        let reach = Vec3::new(
            rows.x_axis.length(),
            rows.y_axis.length(),
            rows.z_axis.length(),
        ) * self.radius
            * 1.0001;
        let center = transform.transform_point3(self.bounds.center());
        self.bounds.transformed(transform).intersection(Bounds {
            min: center - reach,
            max: center + reach,
        })
    }

    /// The middle and the radius of a sphere round it in the world.
    pub fn sphere_under(&self, transform: &Affine3A) -> (Vec3, f32) {
        // The row sums of this product bound the squared stretch, and are exact without shear.
        let products = transform.matrix3.transpose() * transform.matrix3;
        let scale = (products.abs() * Vec3::ONE).max_element().sqrt();
        (
            transform.transform_point3(self.bounds.center()),
            self.radius * scale * 1.0001,
        )
    }

    /// Whether a triangle may show its front, or else its back, to a point (w = 1) or a direction
    /// (w = 0). One that is nearly edge on may show either, as the GPU's rounding turns it.
    #[inline]
    pub fn may_face(&self, [a, b, c]: [u32; 3], viewpoint: Vec4, with_front: bool) -> bool {
        let place = |index: u32| Vec3A::from(self.vertices[index as usize].position);
        let (a, b, c) = (place(a), place(b), place(c));
        let (normal, toward) = (
            (b - a).cross(c - a),
            Vec3A::from_vec4(viewpoint) - a * viewpoint.w,
        );
        let facing = normal.dot(toward);
        (facing > 0.0) == with_front
            || facing * facing <= 1e-4 * normal.length_squared() * toward.length_squared()
    }

    /// The nearest triangle that a ray meets from either side: how many times `direction` it is
    /// away, and where it starts in the indices.
    pub fn hit(&self, origin: Vec3, direction: Vec3) -> Option<(f32, u32)> {
        let hit = |(first, corners): (u32, &[u32; 3])| {
            let [a, b, c] = corners.map(|index| self.vertices[index as usize].position - origin);
            let normal = (b - a).cross(c - a);
            let facing = normal.dot(direction);
            let is_inside = [(a, b), (b, c), (c, a)]
                .iter()
                .all(|(from, to)| from.cross(*to).dot(direction) * facing >= 0.0);
            let distance = normal.dot(a) / facing;
            (is_inside && distance >= 0.0 && distance.is_finite()).then_some((distance, first))
        };
        let hits = (0..)
            .step_by(3)
            .zip(self.indices.as_chunks().0)
            .filter_map(hit);
        hits.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Its welded positions and edges, which are worked out at first use.
    pub fn topology(&self) -> &Topology {
        self.topology.get_or_init(|| {
            let shared = self.pose.as_ref().and_then(|pose| pose.topology(self));
            shared.unwrap_or_else(|| Topology::new(self))
        })
    }

    /// The outward planes of a convex mesh with few of them, and otherwise none.
    pub fn facets(&self) -> &[Vec4] {
        self.facets.get_or_init(|| facets::of(self))
    }

    /// `None` unless it is convex.
    pub fn gauge(&self) -> Option<&Gauge> {
        self.gauge.get_or_init(|| Gauge::of(self)).as_ref()
    }

    /// The plane `(normal, offset)` of a flat mesh, facing as most of its area does.
    pub fn plane(&self) -> Option<Vec4> {
        self.topology().plane
    }
}

/// The box round the vertices, and the radius of the sphere about its middle that holds them.
fn extent(vertices: &[Vertex]) -> (Bounds, f32) {
    let bounds = Bounds::around(vertices.iter().map(|vertex| vertex.position));
    let center = bounds.center();
    let reach = |vertex: &Vertex| (vertex.position - center).as_dvec3().length_squared();
    (
        bounds,
        vertices.iter().map(reach).fold(0.0, f64::max).sqrt() as f32,
    )
}

#[cfg(test)]
mod topology_tests;
