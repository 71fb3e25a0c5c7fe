//! A world as the renderer gets it: a scene file and OBJ files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;
use stencil_lab::{Plan, Scene, Size};

use super::{Camera, Lens, Light, Object, Opening, World};
use crate::support::output_path;

impl World {
    /// Writes the files under `target/tmp/scenes`, where they stay for a look at a failure.
    /// No two tests may use the same name.
    pub fn write(&self, name: &str) -> PathBuf {
        let folder = output_path("scenes", name);
        std::fs::create_dir_all(&folder).unwrap();
        let mut text = format!(
            "background = {}\nambient = {}\n{}{}",
            list(self.background),
            list(self.ambient),
            self.keys,
            self.camera.table()
        );
        text.extend(self.lights.iter().map(Light::table));
        for (index, object) in self.objects.iter().enumerate() {
            text += &object.table(index, &self.mesh_file(index, &folder));
        }
        let path = folder.join("scene.toml");
        std::fs::write(&path, text).unwrap();
        path
    }

    pub fn try_plan(&self, name: &str) -> stencil_lab::Result<Plan> {
        let [width, height] = self.size;
        Scene::load(self.write(name))?.plan(Size { width, height }, self.time)
    }

    pub fn plan(&self, name: &str) -> Plan {
        self.try_plan(name)
            .unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn mesh_file(&self, index: usize, folder: &Path) -> PathBuf {
        let mesh = &self.objects[index].mesh;
        mesh.file.clone().unwrap_or_else(|| {
            let shares_it = |object: &Object| Arc::ptr_eq(&object.mesh, mesh);
            let first = self.objects.iter().position(shares_it).unwrap();
            let file = PathBuf::from(format!("{first}.obj"));
            if first == index {
                std::fs::write(folder.join(&file), mesh.to_obj()).unwrap();
            }
            file
        })
    }
}

impl Camera {
    fn table(&self) -> String {
        let [position, target, up] = [self.position, self.target, self.up].map(list);
        let lens = match self.lens {
            Lens::Fov(fov) => format!("fov = {fov}"),
            Lens::OrthoHeight(height) => format!("ortho_height = {height}"),
        };
        format!(
            "[camera]\nposition = {position}\ntarget = {target}\nup = {up}\n{lens}\nnear = {}\n",
            self.near
        ) + &line("far", self.far)
    }
}

impl Light {
    fn table(&self) -> String {
        [
            format!(
                "[[light]]\ncolor = {}\nshadows = '{:?}'\n",
                list(self.color),
                self.shadows
            ),
            line("position", self.position.map(list)),
            line("direction", self.direction.map(list)),
            line("range", self.range),
            line(
                "angle",
                self.position.and(self.direction).map(|_| self.angle),
            ),
            line("radius", self.soft.map(|soft| soft.0)),
            line("samples", self.soft.map(|soft| soft.1)),
            line(
                "beam",
                self.beam
                    .map(|density| format!("{{ density = {density}, slices = 128 }}")),
            ),
            orbit(self.orbit),
        ]
        .concat()
    }
}

impl Object {
    fn table(&self, index: usize, mesh: &Path) -> String {
        let vectors = [
            ("position", self.position),
            ("rotation", self.rotation),
            ("scale", self.scale),
            ("spin", self.spin),
            ("color", self.color),
        ];
        let plain = self.material.is_none();
        [
            format!(
                "[[object]]\nname = 'o{index}'\nmesh = '{}'\n",
                mesh.display()
            ),
            vectors
                .map(|(key, value)| line(key, Some(list(value))))
                .concat(),
            orbit(self.orbit),
            line("casts_shadow", Some(self.casts_shadow)),
            line("unlit", (plain && self.unlit).then_some(true)),
            line("cull", (plain && self.two_sided).then_some("'off'")),
            line(
                "material",
                self.material.as_ref().map(|name| format!("'{name}'")),
            ),
            self.opening.map(Opening::line).unwrap_or_default(),
            self.keys.clone(),
        ]
        .concat()
    }
}

impl Opening {
    fn line(self) -> String {
        let common = format!("bounces = {}, tint = {}", self.bounces, list(self.tint));
        match self.to {
            Some(partner) => format!("portal = {{ to = 'o{partner}', {common} }}\n"),
            None => format!(
                "mirror = {{ reflectivity = {}, {common} }}\n",
                self.reflectivity
            ),
        }
    }
}

fn orbit(speed: f64) -> String {
    line(
        "orbit",
        (speed != 0.0).then(|| format!("{{ speed = {speed} }}")),
    )
}

fn line(key: &str, value: Option<impl std::fmt::Display>) -> String {
    value
        .map(|value| format!("{key} = {value}\n"))
        .unwrap_or_default()
}

fn list(vector: DVec3) -> String {
    format!("{:?}", vector.to_array())
}
