//! A scene as the tests describe it. The fields mean what the scene file's keys mean.

use glam::{DAffine3, DVec2, DVec3, DVec4, dvec2, dvec3};

use super::{Object, Ray};

#[derive(Clone)]
pub struct World {
    pub size: [u32; 2],
    pub time: f64,
    pub background: DVec3,
    pub ambient: DVec3,
    pub camera: Camera,
    pub lights: Vec<Light>,
    pub objects: Vec<Object>,
    pub highlights: Vec<([usize; 2], DVec4)>,
    pub composite: Option<Composite>,
    /// More top-level lines of TOML, which the ray caster ignores.
    pub keys: String,
}

/// Each field is an object's index. None of the three may cast a shadow.
#[derive(Clone, Copy)]
pub struct Composite {
    pub mask: usize,
    pub inside: usize,
    pub outside: usize,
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
            highlights: Vec::new(),
            composite: None,
            keys: String::new(),
        }
    }

    pub fn with(&self, keys: &str) -> Self {
        Self {
            keys: format!("{}{keys}\n", self.keys),
            ..self.clone()
        }
    }

    pub fn sized(self, size: [u32; 2]) -> Self {
        Self { size, ..self }
    }

    /// Returns the object's index.
    pub fn add(&mut self, object: Object) -> usize {
        self.objects.push(object);
        self.objects.len() - 1
    }

    /// The object, then its parent, and so on.
    pub fn lineage(&self, object: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(object), |&child| self.objects[child].parent)
    }

    /// From an object's own space to the world.
    pub fn transform(&self, object: usize, time: f64) -> DAffine3 {
        self.compose(self.lineage(object), time)
    }

    /// The transforms of these objects, applied in this order.
    pub fn compose(&self, objects: impl Iterator<Item = usize>, time: f64) -> DAffine3 {
        objects.fold(DAffine3::IDENTITY, |inner, object| {
            self.objects[object].transform(time) * inner
        })
    }

    pub(super) fn space_of(&self, parent: Option<usize>) -> DAffine3 {
        parent.map_or(DAffine3::IDENTITY, |parent| {
            self.transform(parent, self.time)
        })
    }

    fn placed_camera(&self) -> Camera {
        let (camera, space) = (self.camera, self.space_of(self.camera.parent));
        Camera {
            position: space.transform_point3(camera.position),
            target: space.transform_point3(camera.target),
            up: space.transform_vector3(camera.up),
            ..camera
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
        let camera = self.placed_camera();
        let [right, up, ahead] = camera.axes();
        let from_middle = (pixel - self.middle()) * self.pixel_size();
        let aside = right * from_middle.x - up * from_middle.y;
        let (origin, direction) = match self.camera.lens {
            Lens::Fov(_) => (camera.position, ahead + aside),
            Lens::OrthoHeight(_) => (camera.position + aside, ahead),
        };
        Ray {
            origin,
            direction,
            span: 0.0..self.camera.far.unwrap_or(f64::INFINITY),
        }
    }

    /// Where a point in front of the camera is in the picture.
    pub fn project(&self, point: DVec3) -> DVec2 {
        let camera = self.placed_camera();
        let [x, y, distance] = camera.axes().map(|axis| axis.dot(point - camera.position));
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
    pub(super) fn pixel_size(&self) -> f64 {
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
    pub parent: Option<usize>,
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
            parent: None,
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
    pub parent: Option<usize>,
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

    /// Where it is in the world at the world's time.
    pub(super) fn placed(self, world: &World) -> Self {
        let space = world.space_of(self.parent) * orbit(self.orbit, world.time);
        Self {
            position: self.position.map(|point| space.transform_point3(point)),
            direction: (self.direction).map(|axis| space.transform_vector3(axis).normalize()),
            ..self
        }
    }
}

pub(super) fn orbit(speed: f64, time: f64) -> DAffine3 {
    DAffine3::from_rotation_y((speed * time).to_radians())
}
