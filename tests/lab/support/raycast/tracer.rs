//! What a ray sees, by the rules that the manual gives.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DVec2, DVec3};

use super::bvh::{Bvh, Hit, Ray, Triangle};
use super::{Light, Opening, Shadows, World};

/// A soft light is this many points squared.
const SOFT_GRID: u32 = 16;
const BEAM_STEPS: u32 = 300;
/// Planar shadows fall on meshes of no more triangles than this.
const PLANAR_RECEIVER: usize = 64;

pub struct Tracer<'a> {
    pub world: &'a World,
    /// Every triangle of every object.
    pub bvh: Bvh,
    lights: Vec<Light>,
}

/// What one ray brings back.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub color: DVec3,
    /// A hash of the objects met and the lights seen. Where it changes there is an edge.
    pub region: u64,
    /// The object that the ray ends on.
    pub object: Option<usize>,
    /// How many mirrors and portals it went through.
    pub level: u32,
    /// The direct light there, and what shadows took from it, each in its brightest channel.
    pub lit: f64,
    pub shadowed: f64,
}

impl Sample {
    fn note(&mut self, fact: usize) {
        self.region = (self.region ^ (fact as u64 + 1))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(29);
    }
}

impl<'a> Tracer<'a> {
    pub fn new(world: &'a World) -> Self {
        let triangles = world
            .objects
            .iter()
            .enumerate()
            .flat_map(|(object, source)| {
                source
                    .triangles(world.time)
                    .map(move |corners| Triangle { corners, object })
            });
        Self {
            world,
            bvh: Bvh::new(triangles.collect()),
            lights: world
                .lights
                .iter()
                .map(|light| light.at_time(world.time))
                .collect(),
        }
    }

    /// At a point of the picture, in pixels from its top left.
    pub fn sample(&self, pixel: DVec2) -> Sample {
        self.trace(&self.world.ray(pixel), 0)
    }

    /// The colour of a surface, with its lights and shadows.
    pub fn shade(&self, ray: &Ray, hit: Hit) -> Sample {
        let (object, point) = (&self.world.objects[hit.object], ray.at(hit.t));
        let mut sample = Sample {
            color: object.color,
            object: Some(hit.object),
            ..Sample::default()
        };
        if object.unlit {
            return sample;
        }
        sample.color *= self.world.ambient;
        for light in &self.lights {
            let cosine = hit
                .normal
                .dot(toward(light, point, DVec3::ZERO).direction.normalize());
            let full = object.color * light.color * reach(light, point) * cosine.max(0.0);
            let receives = match light.shadows {
                Shadows::Volume => true,
                Shadows::Planar => object.mesh.triangles.len() <= PLANAR_RECEIVER,
                Shadows::None => false,
            };
            let share = if receives && full != DVec3::ZERO {
                self.visible_share(light, point)
            } else {
                1.0
            };
            sample.note(usize::from(
                light.soft.is_none() && (share == 0.0 || cosine <= 0.0),
            ));
            sample.color += full * share;
            sample.lit += full.max_element() * share;
            sample.shadowed += full.max_element() * (1.0 - share);
        }
        sample.color = sample.color.min(DVec3::ONE);
        sample
    }

    /// A ray keeps its `t` through an opening, so the near and far planes hold for the whole path.
    fn trace(&self, ray: &Ray, level: u32) -> Sample {
        let near = self.world.camera.near;
        let seen = |hit: &Hit| {
            self.opening(hit, level).is_some()
                || (hit.t >= near && (hit.front || self.world.objects[hit.object].two_sided))
        };
        let hit = self.bvh.hits(ray).into_iter().find(seen);
        let mut sample = match hit.map(|hit| (hit, self.opening(&hit, level))) {
            None => Sample {
                color: self.world.background,
                level,
                ..Sample::default()
            },
            Some((hit, None)) => Sample {
                level,
                ..self.shade(ray, hit)
            },
            Some((hit, Some(opening))) => self.look_through(ray, hit, opening, level),
        };
        sample.note(hit.map_or(0, |hit| hit.object + 1));
        let span = ray.span.start.max(near)..hit.map_or(ray.span.end, |hit| hit.t);
        for light in &self.lights {
            sample.color += self.scattered(
                light,
                &Ray {
                    span: span.clone(),
                    ..*ray
                },
            );
        }
        sample.color = sample.color.min(DVec3::ONE);
        sample
    }

    fn opening(&self, hit: &Hit, level: u32) -> Option<Opening> {
        let opening = self.world.objects[hit.object].opening;
        opening.filter(|opening| hit.front && level < opening.bounces)
    }

    fn look_through(&self, ray: &Ray, hit: Hit, opening: Opening, level: u32) -> Sample {
        let point = ray.at(hit.t);
        let (point, direction) = match opening.to {
            None => (point, ray.direction.reflect(hit.normal)),
            Some(partner) => {
                let [here, there] = [hit.object, partner]
                    .map(|index| self.world.objects[index].transform(self.world.time));
                let jump = there * DAffine3::from_rotation_y(PI) * here.inverse();
                (
                    jump.transform_point3(point),
                    jump.transform_vector3(ray.direction),
                )
            }
        };
        let beyond = Ray {
            origin: point - direction * hit.t,
            direction,
            span: hit.t * (1.0 + 1e-7)..ray.span.end,
        };
        let mut sample = self.trace(&beyond, level + 1);
        sample.color *= opening.tint * opening.reflectivity;
        if opening.reflectivity < 1.0 {
            let own = self.shade(ray, hit);
            sample.color += own.color * (1.0 - opening.reflectivity);
            sample.region ^= own.region.rotate_left(7);
        }
        sample
    }

    fn is_blocked(&self, ray: &Ray) -> bool {
        self.bvh
            .any(ray, &mut |hit| self.world.objects[hit.object].casts_shadow)
    }

    /// A soft point light is a sphere, and any other a disc across its direction.
    fn visible_share(&self, light: &Light, point: DVec3) -> f64 {
        let Some((radius, _)) = light.soft else {
            return f64::from(!self.is_blocked(&toward(light, point, DVec3::ZERO)));
        };
        let sees = |cell: &u32| {
            let area = (f64::from(*cell) + 0.5) / f64::from(SOFT_GRID * SOFT_GRID);
            let (sin, cos) = (TAU * f64::from(cell.reverse_bits()) / 2f64.powi(32)).sin_cos();
            let axis = light.direction.unwrap_or(DVec3::X);
            let (u, v) = axis.any_orthonormal_pair();
            let offset = match light.direction {
                Some(_) => (u * cos + v * sin) * area.sqrt(),
                None => {
                    (u * cos + v * sin) * 2.0 * (area - area * area).sqrt()
                        + axis * (2.0 * area - 1.0)
                }
            };
            !self.is_blocked(&toward(light, point, offset * radius))
        };
        (0..SOFT_GRID * SOFT_GRID).filter(sees).count() as f64 / f64::from(SOFT_GRID * SOFT_GRID)
    }

    /// The light of a beam's dust along a ray, by the midpoint rule.
    fn scattered(&self, light: &Light, ray: &Ray) -> DVec3 {
        let (Some(density), Some(position), Some(range)) =
            (light.beam, light.position, light.range)
        else {
            return DVec3::ZERO;
        };
        let speed = ray.direction.length();
        let closest = (position - ray.origin).dot(ray.direction) / (speed * speed);
        let start = ray.span.start.max(closest - range / speed);
        let step =
            (ray.span.end.min(closest + range / speed) - start).max(0.0) / f64::from(BEAM_STEPS);
        let lit = (0..BEAM_STEPS).map(|index| {
            let point = ray.at(start + step * (f64::from(index) + 0.5));
            let share = reach(light, point);
            let tested = share > 0.0 && light.shadows == Shadows::Volume;
            if tested && self.is_blocked(&toward(light, point, DVec3::ZERO)) {
                0.0
            } else {
                share
            }
        });
        light.color * density * lit.sum::<f64>() * step * speed
    }
}

/// From just off a point to the light's centre, moved by `offset`.
fn toward(light: &Light, point: DVec3, offset: DVec3) -> Ray {
    let (direction, end) = match light.position {
        Some(position) => (position + offset - point, 1.0),
        None => (offset - light.direction.unwrap(), f64::INFINITY),
    };
    Ray {
        origin: point,
        direction,
        span: 1e-8 * point.length() / direction.length()..end,
    }
}

/// What the range and the cone leave of a light. The cone fades over its outer quarter.
fn reach(light: &Light, point: DVec3) -> f64 {
    let Some(offset) = light.position.map(|position| point - position) else {
        return 1.0;
    };
    let fade = light.range.map_or(1.0, |range| {
        (1.0 - (offset.length() / range).powi(2)).max(0.0).powi(2)
    });
    let cone = light.direction.map_or(1.0, |axis| {
        let [outer, inner] = [0.5, 0.375].map(|part| (light.angle * part).to_radians().cos());
        let x = ((axis.dot(offset.normalize()) - outer) / (inner - outer)).clamp(0.0, 1.0);
        x * x * (3.0 - 2.0 * x)
    });
    fade * cone
}
