//! A scene as the tests describe it. The fields mean what the scene file's keys mean.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, dvec2, dvec3};

use super::{Mesh, Ray};

#[derive(Clone)]
pub struct World {
    pub size: [u32; 2],
    pub time: f64,
    pub background: DVec3,
    pub ambient: DVec3,
    pub camera: Camera,
    pub lights: Vec<Light>,
    pub objects: Vec<Object>,
    /// More top-level lines of TOML, which the ray caster ignores.
    pub keys: String,
}

impl World {
    pub fn new(camera: Camera, lights: Vec<Light>, objects: Vec<Object>) -> Self {
        Self {
            size: [160, 120],
            time: 0.0,
            background: dvec3(0.0, 0.2, 0.4),
            ambient: DVec3::splat(0.12),
            camera,
            lights,
            objects,
            keys: String::new(),
        }
    }

    pub fn with(&self, keys: &str) -> Self {
        Self {
            keys: format!("{}{keys}\n", self.keys),
            ..self.clone()
        }
    }

    /// The same picture from a world so many times as large, and then moved.
    pub fn resized(mut self, factor: f64, offset: DVec3) -> Self {
        let place = |point: DVec3| point * factor + offset;
        let camera = &mut self.camera;
        (camera.position, camera.target) = (place(camera.position), place(camera.target));
        (camera.near, camera.far) = (camera.near * factor, camera.far.map(|far| far * factor));
        if let Lens::OrthoHeight(height) = &mut camera.lens {
            *height *= factor;
        }
        for light in &mut self.lights {
            light.position = light.position.map(place);
            light.range = light.range.map(|range| range * factor);
        }
        for object in &mut self.objects {
            (object.position, object.scale) = (place(object.position), object.scale * factor);
        }
        self
    }

    /// Through a point of the picture, in pixels from its top left. `t` is the distance ahead of the camera.
    pub fn ray(&self, pixel: DVec2) -> Ray {
        let [right, up, ahead] = self.camera.axes();
        let from_middle = (pixel - self.middle()) * self.pixel_size();
        let aside = right * from_middle.x - up * from_middle.y;
        let (origin, direction) = match self.camera.lens {
            Lens::Fov(_) => (self.camera.position, ahead + aside),
            Lens::OrthoHeight(_) => (self.camera.position + aside, ahead),
        };
        Ray {
            origin,
            direction,
            span: 0.0..self.camera.far.unwrap_or(f64::INFINITY),
        }
    }

    /// Where a point in front of the camera is in the picture.
    pub fn project(&self, point: DVec3) -> DVec2 {
        let [x, y, distance] = self
            .camera
            .axes()
            .map(|axis| axis.dot(point - self.camera.position));
        let shrink = match self.camera.lens {
            Lens::Fov(_) => distance,
            Lens::OrthoHeight(_) => 1.0,
        };
        self.middle() + dvec2(x, -y) / (shrink * self.pixel_size())
    }

    fn middle(&self) -> DVec2 {
        DVec2::from(self.size.map(f64::from)) / 2.0
    }

    /// One unit ahead of the camera.
    fn pixel_size(&self) -> f64 {
        let height = match self.camera.lens {
            Lens::Fov(fov) => 2.0 * (fov.to_radians() / 2.0).tan(),
            Lens::OrthoHeight(height) => height,
        };
        height / f64::from(self.size[1])
    }
}

#[derive(Clone, Copy)]
pub enum Lens {
    Fov(f64),
    OrthoHeight(f64),
}

#[derive(Clone, Copy)]
pub struct Camera {
    pub position: DVec3,
    pub target: DVec3,
    pub up: DVec3,
    pub lens: Lens,
    pub near: f64,
    pub far: Option<f64>,
}

impl Camera {
    pub fn at(position: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        Self {
            position: position.into(),
            target: target.into(),
            up: DVec3::Y,
            lens: Lens::Fov(50.0),
            near: 0.05,
            far: None,
        }
    }

    pub fn orthographic(self, height: f64) -> Self {
        Self {
            lens: Lens::OrthoHeight(height),
            ..self
        }
    }

    fn axes(&self) -> [DVec3; 3] {
        let ahead = (self.target - self.position).normalize();
        let right = ahead.cross(self.up).normalize();
        [right, right.cross(ahead), ahead]
    }
}

#[derive(Clone, Copy, Default)]
pub struct Light {
    pub position: Option<DVec3>,
    pub direction: Option<DVec3>,
    pub color: DVec3,
    pub range: Option<f64>,
    pub angle: f64,
    pub shadows: Shadows,
    /// The radius, and the renderer's number of samples.
    pub soft: Option<(f64, u8)>,
    /// The density of the dust. A beam needs a range here.
    pub beam: Option<f64>,
    /// Degrees a second about the Y axis.
    pub orbit: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Shadows {
    #[default]
    Volume,
    Planar,
    None,
}

impl Light {
    pub fn point(position: impl Into<DVec3>) -> Self {
        Self {
            position: Some(position.into()),
            color: DVec3::splat(0.8),
            ..Self::default()
        }
    }

    pub fn sun(direction: impl Into<DVec3>) -> Self {
        Self {
            position: None,
            direction: Some(direction.into().normalize()),
            ..Self::point(DVec3::ZERO)
        }
    }

    pub fn spot(position: impl Into<DVec3>, target: impl Into<DVec3>, angle: f64) -> Self {
        let position = position.into();
        Self {
            position: Some(position),
            angle,
            ..Self::sun(target.into() - position)
        }
    }

    pub(super) fn at_time(self, time: f64) -> Self {
        let turn = |vector| orbit(self.orbit, time).transform_vector3(vector);
        Self {
            position: self.position.map(turn),
            direction: self.direction.map(turn),
            ..self
        }
    }
}

#[derive(Clone)]
pub struct Object {
    pub mesh: Arc<Mesh>,
    pub position: DVec3,
    pub rotation: DVec3,
    pub scale: DVec3,
    pub spin: DVec3,
    /// Degrees a second about the Y axis.
    pub orbit: f64,
    pub color: DVec3,
    pub unlit: bool,
    pub two_sided: bool,
    pub casts_shadow: bool,
    pub opening: Option<Opening>,
    /// Takes the place of `unlit` and `two_sided` in the scene file, though not for the ray caster.
    pub material: Option<String>,
    /// More lines of TOML, which the ray caster ignores.
    pub keys: String,
}

#[derive(Clone, Copy)]
pub struct Opening {
    /// The index of a portal's partner. A mirror has none.
    pub to: Option<usize>,
    pub bounces: u32,
    pub reflectivity: f64,
    pub tint: DVec3,
}

impl Opening {
    pub fn mirror(bounces: u32) -> Self {
        Self {
            to: None,
            bounces,
            reflectivity: 1.0,
            tint: DVec3::ONE,
        }
    }

    pub fn portal(to: usize, bounces: u32) -> Self {
        Self {
            to: Some(to),
            ..Self::mirror(bounces)
        }
    }
}

impl Object {
    pub fn new(mesh: impl Into<Arc<Mesh>>) -> Self {
        Self {
            mesh: mesh.into(),
            position: DVec3::ZERO,
            rotation: DVec3::ZERO,
            scale: DVec3::ONE,
            spin: DVec3::ZERO,
            orbit: 0.0,
            color: DVec3::splat(0.9),
            unlit: false,
            two_sided: false,
            casts_shadow: true,
            opening: None,
            material: None,
            keys: String::new(),
        }
    }

    /// A square at y = 0.
    pub fn floor(side: f64) -> Self {
        Self::new(Mesh::quad())
            .turned([-90.0, 0.0, 0.0])
            .scaled(side)
    }

    pub fn at(self, position: impl Into<DVec3>) -> Self {
        Self {
            position: position.into(),
            ..self
        }
    }

    pub fn turned(self, rotation: impl Into<DVec3>) -> Self {
        Self {
            rotation: rotation.into(),
            ..self
        }
    }

    pub fn stretched(self, scale: impl Into<DVec3>) -> Self {
        Self {
            scale: scale.into(),
            ..self
        }
    }

    pub fn scaled(self, scale: f64) -> Self {
        self.stretched([scale; 3])
    }

    pub fn colored(self, color: impl Into<DVec3>) -> Self {
        Self {
            color: color.into(),
            ..self
        }
    }

    pub fn unlit(self) -> Self {
        Self {
            unlit: true,
            ..self
        }
    }

    pub fn two_sided(self) -> Self {
        Self {
            two_sided: true,
            ..self
        }
    }

    pub fn opening(self, opening: Opening) -> Self {
        Self {
            opening: Some(opening),
            ..self
        }
    }

    pub fn material(self, name: &str) -> Self {
        Self {
            material: Some(name.into()),
            ..self
        }
    }

    pub fn with(self, keys: &str) -> Self {
        Self {
            keys: format!("{}{keys}\n", self.keys),
            ..self
        }
    }

    pub fn transform(&self, time: f64) -> DAffine3 {
        let angles = (self.rotation + self.spin * time).map(f64::to_radians);
        orbit(self.orbit, time)
            * DAffine3::from_translation(self.position)
            * DAffine3::from_rotation_z(angles.z)
            * DAffine3::from_rotation_y(angles.y)
            * DAffine3::from_rotation_x(angles.x)
            * DAffine3::from_scale(self.scale)
    }

    /// In the world, with each front still counter-clockwise under a mirroring scale.
    pub fn triangles(&self, time: f64) -> impl Iterator<Item = [DVec3; 3]> {
        let transform = self.transform(time);
        self.mesh.triangles.iter().map(move |&[a, b, c]| {
            let order = if self.scale.element_product() < 0.0 {
                [a, c, b]
            } else {
                [a, b, c]
            };
            self.mesh
                .corners(order)
                .map(|corner| transform.transform_point3(corner))
        })
    }
}

fn orbit(speed: f64, time: f64) -> DAffine3 {
    DAffine3::from_rotation_y((speed * time).to_radians())
}
