//! The colours that a ray may bring back from a demo.
//!
//! The ray caster knows no textures, smooth normals or highlights, so it gives bounds. On a plain,
//! flat surface the two bounds are the same.

use std::f64::consts::TAU;

use glam::{DVec3, Vec4Swizzles};
use serde_json::Value;

use super::traced::{Traced, color, list, orbit, vector};
use crate::support::raycast::{Hit, Ray};
use crate::support::{Gpu, byte};

/// The darkest texel of the textures that ship.
const DARKEST_TEXEL: f64 = 0.54;
/// How far a smooth normal's cosine may be from its facet's.
const SMOOTHING: f64 = 0.3;
const SOFT_POINTS: u32 = 32;

#[derive(Clone, Copy, Debug)]
pub struct Shade {
    pub low: DVec3,
    pub high: DVec3,
}

impl Shade {
    pub fn exactly(color: DVec3) -> Self {
        Self {
            low: color,
            high: color,
        }
    }

    pub fn times(self, factor: DVec3) -> Self {
        Self {
            low: self.low * factor,
            high: self.high * factor,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            low: self.low + other.low,
            high: self.high + other.high,
        }
    }
}

/// A light at the time of the test.
pub struct Lamp<'a> {
    pub keys: &'a Value,
    pub position: DVec3,
    axis: Option<DVec3>,
}

impl Lamp<'_> {
    pub fn color(&self) -> DVec3 {
        vector(&self.keys["color"]) * self.keys["intensity"].as_f64().unwrap_or(1.0)
    }

    /// What its range and cone leave of it.
    pub fn reach(&self, point: DVec3) -> f64 {
        let (offset, number) = (point - self.position, |key: &str| self.keys[key].as_f64());
        let fade =
            number("range").map_or(1.0, |range| 1.0 - offset.length_squared() / (range * range));
        let cone = self.axis.map_or(1.0, |axis| {
            let half = number("angle").unwrap().to_radians() / 2.0;
            let (outer, inner) = (
                half.cos(),
                (half * (1.0 - number("softness").unwrap())).cos(),
            );
            let x = ((axis.dot(offset.normalize()) - outer) / (inner - outer)).clamp(0.0, 1.0);
            x * x * (3.0 - 2.0 * x)
        });
        fade.max(0.0).powi(2) * cone
    }
}

impl Traced {
    pub fn lamps(&self) -> impl Iterator<Item = Lamp<'_>> {
        list(&self.file["light"]).iter().map(|keys| {
            let (motion, position) = (orbit(keys), vector(&keys["position"]));
            let aim = |target| (vector(target) - motion.transform_point3(position)).normalize();
            Lamp {
                keys,
                position: motion.transform_point3(position),
                axis: keys.get("target").map(aim),
            }
        })
    }

    pub fn is_flat(&self, hit: &Hit) -> bool {
        let mesh = self.object(hit.object)["mesh"].as_str().unwrap();
        ["plane", "quad", "cube", "disc", "../models/star.obj"].contains(&mesh)
    }

    /// The share of a light that casters hide from a point.
    pub fn hidden_share(&self, lamp: &Lamp<'_>, point: DVec3) -> f64 {
        let is_hidden = |from: DVec3| {
            let ray = Ray {
                origin: point,
                direction: from - point,
                span: 1e-6..1.0,
            };
            self.bvh.any(&ray, &mut |hit| {
                let keys = self.object(hit.object);
                keys["casts_shadow"] != false && keys["name"] != "marker"
            })
        };
        let Some(radius) = lamp.keys["radius"].as_f64() else {
            return is_hidden(lamp.position).into();
        };
        let (across, up) = lamp.axis.unwrap().any_orthonormal_pair();
        let on_disc = |index: u32| {
            let (sin, cos) = (TAU * f64::from(index.reverse_bits()) / 2f64.powi(32)).sin_cos();
            let area = (f64::from(index) + 0.5) / f64::from(SOFT_POINTS);
            lamp.position + (across * cos + up * sin) * radius * area.sqrt()
        };
        let hidden = (0..SOFT_POINTS).filter(|&index| is_hidden(on_disc(index)));
        hidden.count() as f64 / f64::from(SOFT_POINTS)
    }

    /// A surface in its object's own look, or the background.
    pub fn shade(&self, ray: &Ray, hit: Option<Hit>) -> Shade {
        match hit {
            Some(hit) => self.shade_as(ray, &hit, self.object(hit.object)),
            None => Shade::exactly(vector(&self.file["background"])),
        }
    }

    /// `look` is an object or a pass.
    pub fn shade_as(&self, ray: &Ray, hit: &Hit, look: &Value) -> Shade {
        let mut albedo = match look.get("color") {
            Some(value) => Shade::exactly(color(value).xyz()),
            None => Shade {
                low: DVec3::ZERO,
                high: DVec3::ONE,
            },
        };
        if look.get("texture").is_some() {
            albedo.low *= DARKEST_TEXEL;
        }
        let first_pass = &self.file["material"][look["material"].as_str().unwrap_or("")]["pass"][0];
        if look["unlit"] == true || first_pass["program"] == "unlit" {
            return albedo;
        }
        let [above, below] = ["ambient", "ambient_below"].map(|key| vector(&self.file[key]));
        let ambient = match self.is_flat(hit) {
            true => Shade::exactly(below.lerp(above, hit.normal.y / 2.0 + 0.5)),
            false => Shade {
                low: above.min(below),
                high: above.max(below),
            },
        };
        let direct = self
            .lamps()
            .map(|lamp| self.direct_light(&lamp, ray.at(hit.t), hit));
        let direct = direct.fold(Shade::exactly(DVec3::ZERO), Shade::plus);
        let (light, gloss) = (ambient.plus(direct), look["gloss"].as_f64().unwrap_or(0.0));
        Shade {
            low: (albedo.low * light.low).min(DVec3::ONE),
            high: (albedo.high * light.high + direct.high * gloss).min(DVec3::ONE),
        }
    }

    fn direct_light(&self, lamp: &Lamp<'_>, point: DVec3, hit: &Hit) -> Shade {
        let (flat, reach) = (self.is_flat(hit), lamp.reach(point));
        let cosine = hit.normal.dot((lamp.position - point).normalize());
        let casts = lamp.keys["shadows"] != "none" && (flat || lamp.keys["shadows"] != "planar");
        let hidden = if casts && reach > 0.0 {
            self.hidden_share(lamp, point)
        } else {
            0.0
        };
        // The renderer samples a soft light at other points.
        let doubt = if hidden.fract() > 0.0 { 0.15 } else { 0.0 };
        let slack = if flat { 0.0 } else { SMOOTHING };
        let light = |sign: f64| {
            let seen = (1.0 - hidden + sign * doubt).clamp(0.0, 1.0);
            lamp.color() * reach * seen * (cosine + sign * slack).clamp(0.0, 1.0)
        };
        Shade {
            low: light(-1.0),
            high: light(1.0),
        }
    }

    /// Compares a plan's picture with `rule` on both drivers, in every pixel that it gives a shade.
    /// The share allowed is for pixels on edges.
    #[track_caller]
    pub fn assert_colors(&self, plan: &stencil_lab::Plan, rule: impl Fn(&Ray) -> Option<Shade>) {
        let pictures = Gpu::DRIVERS.map(|gpu| gpu.render(plan));
        let shades: Vec<_> = pictures[0]
            .pixels()
            .map(|(x, y)| rule(&self.ray(x, y)))
            .collect();
        for picture in &pictures {
            picture.assert_matches(self.name, 3, 0.005, |x, y| {
                let Shade { low, high } = shades[(y * picture.width + x) as usize]?;
                let found = picture.rgb(x, y);
                Some([0, 1, 2].map(|c| found[c].clamp(byte(low[c]), byte(high[c]))))
            });
        }
    }
}
