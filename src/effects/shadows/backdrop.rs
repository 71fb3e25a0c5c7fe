//! The walls behind the casters. Most sides only pass before them, and count nothing there in the end.
//!
//! So a wall that no shadow reaches is no receiver at all. The other walls' pixels get a stencil bit. A
//! volume that reaches none of those leaves them out of its count, and its sides need only reach the
//! other receivers.

use std::cell::LazyCell;

use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::blockers::CasterKey;
use super::floor::Floor;
use super::hull::{self, Hull};
use super::mask::Receivers;
use super::scenery::Scenery;
use super::{casters, may_drop_receivers};
use crate::mesh::clip_polygon;
use crate::plan::{Geometry, Program, Rect};
use crate::planner::{
    DepthRole, Encoder, Frustum, MeshInstance, PendingStep, TileGrid, World, triangles_in_sight,
};
use crate::state::DepthBias;

/// A wall is not worth the trouble if it fills less than this share of the view.
const LEAST_SHARE: f32 = 1.0 / 16.0;
/// A wall is taken to be shaded if it would have to be tried against more volumes than this.
const MOST_VOLUMES: usize = 1_000;
/// A caster with more triangles than this is no wall.
const MOST_CASTING_TRIANGLES: usize = 64;

/// The hulls round the casters' vertices do not depend on the view.
type Hulls = FxHashMap<CasterKey, Option<Hull>>;

pub struct Wall<'a> {
    pub surface: Scenery<'a>,
    /// These are the triangles that may be seen, but for the floor's.
    triangles: Vec<[u32; 3]>,
    /// These are those triangles in the world, clipped to the view and to what the floor leaves in sight.
    polygons: Vec<Vec<Vec3>>,
    /// Whether some of it may show under the floor.
    pub sinks: bool,
}

/// Makes the steps of the walls that no shadow reaches take none.
pub fn drop_unshaded(encoder: &Encoder<'_>, steps: &mut [PendingStep]) {
    let world = encoder.world;
    if !may_drop_receivers(world) {
        return;
    }
    let receivers = Receivers::in_depth(encoder, steps);
    let scenery = Scenery::among(encoder, &receivers);
    let floor = Floor::among(encoder, &receivers, &scenery);
    let is_unshaded = |wall: &Wall<'_>| {
        let lights = (world.lights.iter())
            .filter_map(|light| Some((light, receivers.lit_by(encoder, light)?.0)));
        let volumes = lights.flat_map(|(light, bounds)| {
            (light.samples.iter()).flat_map(move |&sample| {
                casters::of(encoder, light, sample, bounds).map(move |caster| (caster, sample))
            })
        });
        (floor.as_ref()).is_none_or(|floor| floor.triangles_in(wall.surface.draw).is_empty())
            && (volumes.enumerate()).all(|(count, volume)| {
                count < MOST_VOLUMES && wall.is_missed_by(world, volume, floor.as_ref())
            })
    };
    let mut walls = Wall::among(encoder, &receivers, &scenery, floor.as_ref());
    walls.retain(is_unshaded);
    let unshaded = Vec::from_iter(
        walls
            .iter()
            .filter_map(|wall| steps.iter().position(|step| wall.is_of(step))),
    );
    (unshaded.into_iter()).for_each(|index| steps[index].receiver = None);
}

impl<'a> Wall<'a> {
    pub fn among(
        encoder: &Encoder<'_>,
        receivers: &Receivers<'_>,
        scenery: &[Scenery<'a>],
        floor: Option<&Floor<'_>>,
    ) -> Vec<Self> {
        let (frustum, planes) = (&encoder.frustum, encoder.frustum.planes(1.0));
        // Most views have no wall to ask for it.
        let hidden = LazyCell::new(|| floor?.hidden_space(encoder, receivers));
        let of_surface = |surface: &Scenery<'a>| {
            let mut wall = Self {
                surface: surface.clone(),
                triangles: Vec::new(),
                polygons: Vec::new(),
                sinks: false,
            };
            let on_floor = floor.map_or(&[][..], |floor| floor.triangles_in(surface.draw));
            for triangle in triangles_in_sight(frustum, surface.draw, surface.rect) {
                if !on_floor.contains(&triangle) {
                    wall.add(triangle, (frustum, &planes), floor, hidden.as_deref());
                }
            }
            let area: f32 = wall
                .polygons
                .iter()
                .map(|corners| area_in(frustum, corners))
                .sum();
            (area >= LEAST_SHARE * receivers.rect.area() as f32).then_some(wall)
        };
        (scenery
            .iter()
            .filter(|surface| is_plain(encoder.world, surface)))
        .filter_map(of_surface)
        .collect()
    }

    /// `planes` are the frustum's, and `hidden` is the floor's [`Floor::hidden_space`].
    fn add(
        &mut self,
        triangle: [u32; 3],
        (frustum, planes): (&Frustum, &[Vec4]),
        floor: Option<&Floor<'_>>,
        hidden: Option<&[Vec4]>,
    ) {
        let mut polygon = within(&self.surface.corners(triangle), planes);
        if let Some(floor) = floor {
            let under = within(&polygon, &[-floor.plane]);
            let is_inside = |plane: &Vec4| {
                under
                    .iter()
                    .all(|corner| plane.dot(corner.extend(1.0)) > 0.0)
            };
            match hidden.is_some_and(|planes| planes.iter().all(is_inside)) {
                true => {
                    let gap = floor.least_gap(frustum, self.surface.bounds);
                    polygon = within(&polygon, &[floor.plane + Vec4::W * gap]);
                }
                false => self.sinks |= !under.is_empty(),
            }
        }
        if !polygon.is_empty() {
            self.triangles.push(triangle);
            self.polygons.push(polygon);
        }
    }

    pub fn is_of(&self, step: &PendingStep) -> bool {
        std::ptr::eq(self.surface.step, step)
    }

    pub fn add_to(&self, grid: &mut TileGrid, frustum: &Frustum) {
        let to_pixels = frustum.world_to_pixels();
        for corners in &self.polygons {
            for last in 2..corners.len() {
                grid.add_triangle(
                    [0, last - 1, last].map(|index| to_pixels * corners[index].extend(1.0)),
                );
            }
        }
    }

    /// Sets a stencil bit on its pixels within a rectangle.
    pub fn mark(&self, encoder: &mut Encoder<'_>, bit: u8, rect: Rect) {
        let geometry = Geometry::Picked {
            mesh: self.surface.mesh.clone(),
            indices: encoder.plan.add_indices(self.triangles.as_flattened()),
        };
        (self.surface).mark(encoder, ("mark the backdrop", geometry), bit, rect);
    }

    /// Whether a caster's shadow surely reaches none of its pixels.
    pub fn is_missed_by(
        &self,
        world: &World<'_>,
        (caster, light): (&MeshInstance, Vec4),
        floor: Option<&Floor<'_>>,
    ) -> bool {
        let misses = |hull: Option<Hull>| {
            hull.is_some_and(|hull| {
                (self.polygons.iter()).all(|corners| within(corners, &hull).is_empty())
            })
        };
        let round_vertices = || {
            hull::round(
                caster,
                light,
                caster.mesh.vertices.iter().map(|vertex| vertex.position),
            )
        };
        (!self.sinks && floor.is_some_and(|floor| floor.is_over(caster, light)))
            || misses(hull::round(
                caster,
                light,
                caster.mesh.bounds.corners().into_iter(),
            ))
            || misses(
                *world
                    .shared::<Hulls>()
                    .entry(CasterKey::new(caster, light))
                    .or_insert_with(round_vertices),
            )
    }
}

/// Whether it is drawn just where its triangles are, and may have the bit.
fn is_plain(world: &World<'_>, surface: &Scenery<'_>) -> bool {
    let owner = (surface.step.fills_depth_with).and_then(|(index, _)| world.object(index));
    // A terminator cannot be spared on pixels that have the bit. A detailed caster would keep its own
    // volume from sparing the other walls.
    let is_detailed =
        surface.mesh.smooth || surface.mesh.indices.len() / 3 > MOST_CASTING_TRIANGLES;
    !(is_detailed && owner.is_none_or(|owner| owner.casts_shadow()))
        && surface.step.role == DepthRole::Repeatable
        && !surface.draw.state.depth_clamp
        && surface.draw.state.depth_bias == DepthBias::default()
        && matches!(surface.draw.program, Program::Surface(_))
}

/// The part of a convex polygon on the positive side of some planes.
fn within(corners: &[Vec3], planes: &[Vec4]) -> Vec<Vec3> {
    let is_outside = |plane: Vec4| move |corner: &Vec3| plane.dot(corner.extend(1.0)) < 0.0;
    if planes
        .iter()
        .any(|&plane| corners.iter().all(is_outside(plane)))
    {
        return Vec::new();
    }
    let cutting = planes
        .iter()
        .filter(|&&plane| corners.iter().any(is_outside(plane)));
    cutting.fold(corners.to_vec(), |rest, &plane| clip_polygon(&rest, plane))
}

/// How many pixels a polygon in the view covers.
fn area_in(frustum: &Frustum, corners: &[Vec3]) -> f32 {
    let pixels = corners
        .iter()
        .map(|corner| frustum.to_pixel(corner.extend(1.0)));
    let sides = pixels.clone().zip(pixels.cycle().skip(1));
    sides.map(|(from, to)| from.perp_dot(to)).sum::<f32>().abs() / 2.0
}
