//! A demo's file as the ray caster sees it, beside the renderer's plan for it.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::fmt::Debug;
use std::path::{Path, PathBuf};

use glam::{DAffine3, DVec2, DVec3, DVec4, dvec2, dvec3};
use serde_json::Value;
use stencil_lab::{Plan, Scene};

use super::size;
use crate::support::raycast::{Bvh, Camera, Hit, Lens, Mesh, Object, Ray, Triangle, World};
use crate::support::{Gpu, Picture};

pub const SIZE: [u32; 2] = [192, 108];
/// Not 0, so that the motion is tested too.
pub const TIME: f64 = 0.75;

pub struct Traced {
    pub name: &'static str,
    /// The scene file.
    pub file: Value,
    pub world: World,
    pub bvh: Bvh,
    scene: Scene,
}

impl Traced {
    pub fn demo(name: &'static str) -> Self {
        Self::changed(name, |_| {})
    }

    /// The ray caster gets the file after `change`. The renderer's plan stays the demo's own.
    pub fn changed(name: &'static str, change: impl FnOnce(&mut Value)) -> Self {
        let mut file: Value = toml::from_str(&text(name)).unwrap();
        change(&mut file);
        let lens = &file["camera"];
        let mut camera = Camera::at(vector(&lens["position"]), vector(&lens["target"]));
        camera.lens = match lens["ortho_height"].as_f64() {
            Some(height) => Lens::OrthoHeight(height),
            None => Lens::Fov(lens["fov"].as_f64().unwrap()),
        };
        let mut world = World::new(camera, Vec::new(), Vec::new());
        world.size = SIZE;

        let (mut meshes, mut triangles) = (HashMap::new(), Vec::new());
        for (object, keys) in list(&file["object"]).iter().enumerate() {
            let name = keys["mesh"].as_str().unwrap();
            let mesh = meshes.entry(name).or_insert_with(|| mesh(name));
            let transform = transform(keys);
            triangles.extend(mesh.triangles.iter().map(|&triangle| {
                let mut corners = mesh
                    .corners(triangle)
                    .map(|at| transform.transform_point3(at));
                if transform.matrix3.determinant() < 0.0 {
                    corners.reverse();
                }
                Triangle { corners, object }
            }));
        }
        let bvh = Bvh::new(triangles);
        let scene = Scene::from_toml(&text(name), folder()).unwrap();
        Self {
            name,
            file,
            world,
            bvh,
            scene,
        }
    }

    pub fn object(&self, index: usize) -> &Value {
        &self.file["object"][index]
    }

    pub fn named(&self, name: &str) -> &Value {
        let mut objects = list(&self.file["object"]).iter();
        objects.find(|object| object["name"] == name).unwrap()
    }

    pub fn name_of(&self, hit: &Hit) -> &str {
        self.object(hit.object)["name"].as_str().unwrap()
    }

    /// The nearest face that is not culled, of the objects whose names are `wanted`.
    pub fn nearest(&self, ray: &Ray, wanted: impl Fn(&str) -> bool) -> Option<Hit> {
        self.bvh.hits(ray).into_iter().find(|hit| {
            let cull = self.object(hit.object)["cull"].as_str();
            let drawn = cull == Some("off") || hit.front != (cull == Some("front"));
            drawn && wanted(self.name_of(hit))
        })
    }

    /// Where a ray enters and leaves a convex object.
    pub fn span(&self, ray: &Ray, name: &str) -> Option<[Hit; 2]> {
        let mut hits = self.bvh.hits(ray);
        hits.retain(|hit| self.name_of(hit) == name);
        Some([*hits.first()?, *hits.last()?])
    }

    pub fn plan(&self) -> Plan {
        plan_of(&self.scene)
    }

    /// The plan of the demo's file, less the lines that start so.
    pub fn plan_without(&self, start: &str) -> Plan {
        let text = text(self.name);
        let lines: Vec<_> = text
            .lines()
            .filter(|line| !line.starts_with(start))
            .collect();
        plan_of(&Scene::from_toml(&lines.join("\n"), folder()).unwrap())
    }

    /// The steps with this label, from the plan's JSON.
    pub fn steps(&self, label: &str) -> Vec<Value> {
        let json = serde_json::to_value(self.plan()).unwrap();
        let steps = list(&json["steps"]).iter();
        steps
            .filter(|step| step["label"] == label)
            .cloned()
            .collect()
    }

    /// The picture after so many steps.
    pub fn after(&self, steps: u64) -> Picture {
        let mut plan = self.plan();
        plan.truncate(steps as usize);
        Gpu::LAVAPIPE.render(&plan)
    }

    pub fn survey<S>(&self, find: impl Fn(&Ray) -> S) -> Survey<S> {
        let at = |point: DVec2| find(&self.world.ray(point));
        let row = |y: u32| {
            (0..=SIZE[0])
                .map(|x| at(dvec2(x.into(), y.into())))
                .collect()
        };
        Survey {
            corners: (0..=SIZE[1]).map(row).collect(),
            middles: pixels().map(|(x, y)| find(&self.ray(x, y))).collect(),
        }
    }

    pub fn steady<T: PartialEq + Copy>(
        &self,
        rule: impl Fn(&Ray) -> Option<T>,
    ) -> Vec<(u32, u32, T)> {
        self.survey(rule).steady(|verdict| *verdict)
    }

    pub fn ray(&self, x: u32, y: u32) -> Ray {
        self.world.ray(dvec2(x.into(), y.into()) + 0.5)
    }
}

/// What rays found at the corners and the middle of each pixel.
pub struct Survey<S> {
    corners: Vec<Vec<S>>,
    middles: Vec<S>,
}

impl<S> Survey<S> {
    /// What `rule` says of each pixel that has no edge in it.
    pub fn steady<T: PartialEq>(&self, rule: impl Fn(&S) -> Option<T>) -> Vec<(u32, u32, T)> {
        let judge_row = |row: &Vec<S>| row.iter().map(&rule).collect::<Vec<_>>();
        let corners: Vec<_> = self.corners.iter().map(judge_row).collect();
        let judge = |((x, y), found)| {
            let (middle, rows) = (rule(found), corners[y as usize..][..2].iter());
            let agree = rows
                .flat_map(|row| &row[x as usize..][..2])
                .all(|other| *other == middle);
            Some((x, y, middle.filter(|_| agree)?))
        };
        pixels().zip(&self.middles).filter_map(judge).collect()
    }
}

/// Row by row.
pub fn pixels() -> impl Iterator<Item = (u32, u32)> {
    (0..SIZE[1]).flat_map(|y| (0..SIZE[0]).map(move |x| (x, y)))
}

/// Each of `values` must be expected in some pixels, and found in 99% of those.
#[track_caller]
pub fn assert_values<T: PartialEq + Debug>(
    what: &str,
    expected: &[(u32, u32, T)],
    values: &[T],
    found: impl Fn(u32, u32) -> T,
) {
    for value in values {
        let pixels: Vec<_> = expected.iter().filter(|pixel| pixel.2 == *value).collect();
        let wrong: Vec<_> = pixels
            .iter()
            .filter(|pixel| found(pixel.0, pixel.1) != *value)
            .collect();
        assert!(
            pixels.len() >= 5,
            "{what}: too few pixels should be {value:?}"
        );
        assert!(
            wrong.len() <= pixels.len() / 100,
            "{what}: {} of {} pixels are wrong, such as {:?}, which is {:?}",
            wrong.len(),
            pixels.len(),
            wrong[0],
            found(wrong[0].0, wrong[0].1)
        );
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Zero if the key is missing.
pub fn vector(value: &Value) -> DVec3 {
    let part = |index: usize| value.as_f64().or(value[index].as_f64()).unwrap_or(0.0);
    dvec3(part(0), part(1), part(2))
}

pub fn color(value: &Value) -> DVec4 {
    let Some(text) = value.as_str() else {
        return vector(value).extend(1.0);
    };
    let digits = |at: usize| text.get(at..at + 2).unwrap_or("ff");
    DVec4::from([1, 3, 5, 7].map(|at| f64::from(u8::from_str_radix(digits(at), 16).unwrap())))
        / 255.0
}

pub fn orbit(keys: &Value) -> DAffine3 {
    let orbit = &keys["orbit"];
    let axis = vector(&orbit["axis"]).normalize_or(DVec3::Y);
    let angle = (orbit["speed"].as_f64().unwrap_or(0.0) * TIME).to_radians();
    let center = DAffine3::from_translation(vector(&orbit["center"]));
    center * DAffine3::from_axis_angle(axis, angle) * center.inverse()
}

pub fn transform(keys: &Value) -> DAffine3 {
    let object = Object {
        position: vector(&keys["position"]),
        rotation: vector(&keys["rotation"]),
        spin: vector(&keys["spin"]),
        scale: keys.get("scale").map_or(DVec3::ONE, vector),
        ..Object::new(Mesh::quad())
    };
    orbit(keys) * object.transform(TIME)
}

fn plan_of(scene: &Scene) -> Plan {
    scene.plan(size(SIZE[0], SIZE[1]), TIME).unwrap()
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/demos")
}

fn text(name: &str) -> String {
    std::fs::read_to_string(folder().join(format!("{name}.toml"))).unwrap()
}

fn mesh(name: &str) -> Mesh {
    // An outline, as radius and height, spun about Y.
    let spun = |sides, rings, outline: &dyn Fn(f64) -> DVec2| {
        Mesh::grid(sides, rings, |u, v| {
            let ((sin, cos), point) = ((TAU * u).sin_cos(), outline(v));
            dvec3(sin * point.x, point.y, cos * point.x)
        })
    };
    let through = |points: &[[f64; 2]]| {
        let rings = points.len() - 1;
        spun(96, rings, &|v| {
            points[(v * rings as f64).round() as usize].into()
        })
    };
    match name {
        "quad" => Mesh::quad(),
        "cube" => Mesh::cube(),
        "plane" => Mesh::grid(1, 1, |u, v| dvec3(u - 0.5, 0.0, 0.5 - v)),
        "disc" => Mesh::grid(96, 1, |u, v| {
            (DVec2::from_angle(TAU * u) * (1.0 - v) / 2.0).extend(0.0)
        }),
        "sphere" => spun(48, 24, &|v| DVec2::from_angle(PI * (v - 0.5)) / 2.0),
        "torus" => spun(60, 20, &|v| {
            dvec2(0.35, 0.0) + DVec2::from_angle(TAU * v) * 0.15
        }),
        "cylinder" => through(&[[0.0, -0.5], [0.5, -0.5], [0.5, 0.5], [0.0, 0.5]]),
        "cone" => through(&[[0.0, -0.5], [0.5, -0.5], [0.0, 0.5]]),
        path => Mesh::read(&folder().join(path)),
    }
}
