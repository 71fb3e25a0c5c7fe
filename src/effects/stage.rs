//! A scene at one moment: where its objects and lights are.

use glam::{Affine3A, Mat4, Vec3, Vec4};

use super::bits::MaterialUse;
use super::materials;
use super::shadows::{self, LightShadows, VolumeCache};
use super::sight::Fence;
use crate::error::{Diagnostic, Result};
use crate::mesh::Bounds;
use crate::plan::{self, Draw, Geometry, Illumination, Plan, Spot, ViewId};
use crate::scene::{Emitter, Light, Object, Program, Scene, Technique};
use crate::shaderlab::MOST_LIGHTS;
use crate::state::RenderState;

pub struct Stage<'a> {
    pub scene: &'a Scene,
    pub objects: Vec<Placed<'a>>,
    /// The indices of those that ask for more than their material.
    with_effects: Vec<usize>,
    pub lights: Vec<PlacedLight<'a>>,
    /// Whether any of them casts shadows.
    pub has_shadows: bool,
    /// Of all the objects; a point if there are none.
    pub bounds: Bounds,
    /// Its place among the plan's illuminations.
    pub illumination: usize,
    pub material_use: MaterialUse<'a>,
    pub volumes: VolumeCache,
}

pub struct Placed<'a> {
    pub index: usize,
    pub object: &'a Object,
    pub model: Affine3A,
    /// Of the mesh as it is.
    pub bounds: Bounds,
    /// Of all that its passes draw; unknown if a user's shader may move its vertices.
    pub drawn_bounds: Option<Bounds>,
    /// Its material's, unless only an effect draws it. It is here so that sorting reads no [`Object`].
    pub queue: Option<i32>,
}

pub struct PlacedLight<'a> {
    pub index: u32,
    pub source: &'a Light,
    pub emitter: Emitter,
    pub light: plan::Light,
    pub shadows: LightShadows,
}

impl<'a> Stage<'a> {
    /// Adds the scene's lights to the plan, with their room in the shadow mask.
    pub fn new(scene: &'a Scene, plan: &mut Plan) -> Result<Self> {
        let (mut objects, mut with_effects) = (Vec::with_capacity(scene.objects.len()), Vec::new());
        let (mut bounds, mut material_use) = (Bounds::EMPTY, MaterialUse::new(scene));
        for (index, object) in scene.objects.iter().enumerate() {
            bounds = bounds.union(
                objects
                    .push_mut(Placed::new(index, object, plan.time))
                    .bounds,
            );
            material_use.add(&object.material);
            if object.has_effect() {
                with_effects.push(index);
            }
        }
        if objects.is_empty() {
            bounds = Bounds::around([Vec3::ZERO]);
        }
        let mut lights: Vec<_> = (0..)
            .zip(&scene.lights)
            .map(|(index, light)| PlacedLight::new(index, light, plan.time))
            .collect();
        shadows::assign_mask(&mut lights, plan);
        plan.illuminations.push(Illumination {
            ambient: scene.ambient,
            ambient_below: scene.ambient_below,
            lights: lights.iter().map(|placed| placed.light).collect(),
        });

        if with_effects
            .iter()
            .any(|&index| scene.objects[index].opening.is_some())
        {
            material_use.check_fit_in_nested_views(Fence::StencilAndDepth)?;
        }
        plan.warnings.extend(material_use.deferred_warnings());
        plan.warnings.extend(unseen_lights(scene));
        Ok(Self {
            scene,
            objects,
            with_effects,
            has_shadows: lights.iter().any(|placed| placed.light.shadow.is_some()),
            lights,
            bounds,
            illumination: plan.illuminations.len() - 1,
            material_use,
            volumes: VolumeCache::default(),
        })
    }

    /// The objects that have an outline, a silhouette, an opening or a technique, in order.
    pub fn with_effects(&self) -> impl Iterator<Item = &Placed<'a>> {
        self.with_effects.iter().map(|&index| &self.objects[index])
    }
}

/// A warning if the scene has more lights than its users' shaders are given.
fn unseen_lights(scene: &Scene) -> Option<Diagnostic> {
    let mut passes = scene
        .objects
        .iter()
        .flat_map(|object| &object.material.passes);
    let count = scene.lights.len();
    (count > MOST_LIGHTS && passes.any(|pass| matches!(pass.program, Program::Shader(_)))).then(
        || {
            let message = format!("has {count} lights, and shaders see the first {MOST_LIGHTS}");
            Diagnostic::new(&scene.name, message)
        },
    )
}

impl<'a> Placed<'a> {
    fn new(index: usize, object: &'a Object, time: f64) -> Self {
        let (model, mesh_bounds) = (object.transform_at(time), object.mesh.bounds);
        let bounds = object.mesh.bounds_under(&model);
        let drawn_bounds = object
            .material
            .passes
            .iter()
            .try_fold(Bounds::EMPTY, |all, pass| match pass.program {
                Program::Shader(_) => None,
                _ if materials::keeps_shape(pass) => Some(all.union(bounds)),
                _ => Some(
                    all.union(
                        mesh_bounds
                            .grown(pass.extrude.abs())
                            .transformed(&(model * pass.transform)),
                    ),
                ),
            });
        Self {
            index,
            object,
            model,
            bounds,
            drawn_bounds,
            queue: matches!(
                object.technique,
                Technique::Material | Technique::Section(_)
            )
            .then_some(object.material.queue),
        }
    }

    /// A point (w = 1) or a direction (w = 0) in the mesh's own space.
    pub fn to_local(&self, point: Vec4) -> Vec4 {
        (Mat4::from(self.model).as_dmat4().inverse() * point.as_dvec4()).as_vec4()
    }

    /// False if their boxes or their spheres show that two meshes lie apart.
    pub fn may_touch(&self, other: &Self) -> bool {
        let spheres_meet = || {
            let [(first, first_radius), (second, second_radius)] =
                [self, other].map(|placed| placed.object.mesh.sphere_under(&placed.model));
            first.distance(second) <= 1.001 * (first_radius + second_radius)
        };
        let reach = self.bounds.grown(1e-4 * self.bounds.radius());
        !reach.intersection(other.bounds).is_empty() && spheres_meet()
    }

    /// Its mesh with no program, for the depth and the stencil.
    pub fn bare_draw(&self, view: ViewId, state: RenderState) -> Draw {
        Draw {
            view,
            model: self.model,
            geometry: Geometry::whole(&self.object.mesh),
            program: plan::Program::Nothing,
            state,
        }
    }

    /// The world plane of a flat mesh, positive in front of it.
    pub fn plane(&self) -> Option<Vec4> {
        self.object
            .mesh
            .plane()
            .map(|plane| transform_plane(self.model.into(), plane))
    }

    /// Of the mesh's own box, which hugs it better than `bounds` when it is turned.
    pub fn corners(&self) -> [Vec4; 8] {
        self.object
            .mesh
            .bounds
            .corners()
            .map(|corner| self.model.transform_point3(corner).extend(1.0))
    }
}

/// Where a transform takes a plane, with a unit normal.
pub fn transform_plane(transform: Mat4, plane: Vec4) -> Vec4 {
    let plane = transform.as_dmat4().inverse().transpose() * plane.as_dvec4();
    (plane / plane.truncate().length()).as_vec4()
}

/// The least and the greatest value of a plane's equation in a box.
pub fn plane_span(plane: Vec4, bounds: Bounds) -> [f32; 2] {
    let middle = plane.dot(bounds.center().extend(1.0));
    let reach = plane.truncate().abs().dot(bounds.size()) / 2.0;
    [middle - reach, middle + reach]
}

impl<'a> PlacedLight<'a> {
    fn new(index: u32, source: &'a Light, time: f64) -> Self {
        let emitter = source.emitter_at(time);
        let (position, spot) = match emitter {
            Emitter::Point { position } => (position.extend(1.0), None),
            Emitter::Directional { direction } => ((-direction).extend(0.0), None),
            Emitter::Spot { position, cone, .. } => {
                let half = cone.angle.to_radians() / 2.0;
                let spot = Spot {
                    axis: cone.direction,
                    cos_outer: half.cos(),
                    cos_inner: (half * (1.0 - cone.softness)).cos(),
                };
                (position.extend(1.0), Some(spot))
            }
        };
        let range = source.range.filter(|_| position.w != 0.0);
        let light = plan::Light {
            position,
            color: source.color,
            range,
            spot,
            shadow: None,
            ignored_layers: source.ignored_layers,
        };
        Self {
            index,
            source,
            emitter,
            light,
            shadows: LightShadows::default(),
        }
    }

    /// Whether some of the box may lie in the light's range and cone, seen from anywhere on its disc.
    pub fn may_reach(&self, bounds: Bounds) -> bool {
        let (position, bounds) = (
            self.light.position.truncate(),
            bounds.grown(self.source.radius),
        );
        let in_cone = |spot: Spot| {
            let (offset, radius) = (bounds.center() - position, bounds.radius());
            let distance = offset.length();
            distance <= radius
                || offset.angle_between(spot.axis)
                    <= spot.cos_outer.acos() + (radius / distance).asin()
        };
        self.light
            .range
            .is_none_or(|range| bounds.distance_to(position) <= range)
            && self.light.spot.is_none_or(in_cone)
    }

    /// Its range, or else how far it is to the far side of the scene.
    pub fn length(&self, scene: Bounds) -> f32 {
        self.light.range.unwrap_or_else(|| {
            self.light.position.truncate().distance(scene.center()) + scene.radius()
        })
    }

    /// A box round its range.
    pub fn range_bounds(&self) -> Option<Bounds> {
        self.light
            .range
            .map(|range| Bounds::around([self.light.position.truncate()]).grown(range))
    }
}
