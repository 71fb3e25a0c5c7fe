//! What one view can see: its camera, its planes and its part of the screen.

use glam::{Affine3A, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::instance::plane_span;
use super::world::World;
use crate::mesh::{Bounds, Mesh};
use crate::plan::{Rect, Size, View};
use crate::scene::Lens;

/// The depth values below this are kept for the locks of nested views.
pub const NESTED_NEAREST_DEPTH: f32 = 1.0 / 256.0;

/// What keeps a view's draws in its own pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewMask {
    /// The view has every pixel, and every stencil bit.
    None,
    /// The other pixels have stencil bit 7 set, and a depth nearer than anything.
    StencilAndDepth,
    /// The other pixels have stencil bit 7 set, and hold a finished picture's depth.
    Stencil,
}

#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    pub view: View,
    pub size: Size,
    pub scissor: Rect,
    /// How many mirrors and portals it looks through.
    pub level: u8,
    pub mask: ViewMask,
    /// Its equation gives a point's distance in front of the camera.
    pub forward: Vec4,
    pub world_to_clip: Mat4,
    /// A view through a mirror or portal has rays that start within this box.
    pub opening: Option<Bounds>,
    /// The far plane that the scene asks for.
    asked_far: Option<f32>,
}

impl Frustum {
    pub fn of_camera(world: &World<'_>, size: Size) -> Self {
        let aspect = size.width as f32 / size.height as f32;
        let camera = world.camera.fixed(aspect);
        let (position, offset) = (camera.position, camera.position - camera.target);
        let (scale, eye) = match camera.lens {
            Lens::Perspective { fov } => ((fov.to_radians() / 2.0).tan().recip(), Vec4::W),
            Lens::Orthographic { height } => (2.0 / height, Vec4::Z),
        };
        let mirror = Mat4::from_scale(Vec3::ONE.with_x(camera.handedness()));
        let view = View {
            world_to_view: mirror
                * glam::camera::rh::view::look_to_mat4(
                    position,
                    -offset.normalize(),
                    camera.up.normalize(),
                ),
            projection: Mat4::from_scale(Vec3::new(scale / aspect, scale, 1.0)),
            eye,
            near: camera
                .near
                .unwrap_or(offset.length().min(camera.far.unwrap_or(f32::MAX)) / 100.0),
            far: None,
            clip_planes: [View::NO_CLIP; 2],
            mirrored: false,
            nearest_depth: 0.0,
            illumination: world.illumination,
        };
        let frustum = Self {
            view,
            size,
            scissor: size.rect(),
            level: 0,
            mask: ViewMask::None,
            forward: Vec4::ZERO,
            world_to_clip: Mat4::ZERO,
            opening: None,
            asked_far: camera.far,
        };
        frustum.completed(world)
    }

    /// The view through an opening. `to_here` brings the world beyond it into this view's world, and
    /// there nothing is nearer than `near`, or on the negative side of `clip_plane`.
    pub fn through(
        &self,
        world: &World<'_>,
        to_here: Mat4,
        (opening, clip_plane): (Bounds, Vec4),
        near: f32,
        scissor: Rect,
    ) -> Self {
        let view = View {
            world_to_view: self.view.world_to_view * to_here,
            near: near.max(self.view.near),
            clip_planes: [clip_plane, View::NO_CLIP],
            nearest_depth: NESTED_NEAREST_DEPTH,
            ..self.view
        };
        Self {
            view,
            scissor,
            opening: Some(opening),
            level: self.level + 1,
            mask: if self.mask == ViewMask::None {
                ViewMask::StencilAndDepth
            } else {
                self.mask
            },
            ..*self
        }
        .completed(world)
    }

    pub fn masked_by_stencil(self) -> Self {
        Self {
            mask: ViewMask::Stencil,
            ..self
        }
    }

    /// Works out all that follows from the view matrix, the near distance and the projection's x and y.
    fn completed(mut self, world: &World<'_>) -> Self {
        let view = &mut self.view;
        let (orthographic, near) = (view.is_orthographic(), view.near);
        self.forward = -view.world_to_view.row(2);
        view.eye = view.world_to_view.inverse() * if orthographic { Vec4::Z } else { Vec4::W };
        view.mirrored = view.world_to_view.determinant() < 0.0;
        // Orthographic depth is linear, so it needs a far plane; a generous one costs little precision.
        let generous = || {
            4.0 * (plane_span(self.forward, world.bounds)[1] + world.bounds.radius())
                .max(100.0 * near)
        };
        view.far = self
            .asked_far
            .or_else(|| orthographic.then(generous))
            .map(|far| far.max(near * 1.001));
        let (z_axis, w_axis) = match view.far {
            Some(far) if orthographic => ([1.0 / (near - far), 0.0], [near / (near - far), 1.0]),
            Some(far) => (
                [far / (near - far), -1.0],
                [near * (far / (near - far)), 0.0],
            ),
            None => ([-1.0, -1.0], [-near, 0.0]),
        };
        view.projection.z_axis = Vec4::new(0.0, 0.0, z_axis[0], z_axis[1]);
        view.projection.w_axis = Vec4::new(0.0, 0.0, w_axis[0], w_axis[1]);
        self.world_to_clip = view.world_to_clip();
        self
    }

    /// The plane that is positive beyond this distance in front of the camera.
    pub fn plane_at(&self, distance: f32) -> Vec4 {
        self.forward - Vec4::W * distance
    }

    /// How far the middle of a box is in front of the camera.
    pub fn distance_of(&self, bounds: Bounds) -> f32 {
        self.forward.dot(bounds.center().extend(1.0))
    }

    /// As [`Self::distance_of`], along the ray to it.
    pub fn ray_distance_of(&self, bounds: Bounds) -> f32 {
        match self.view.is_orthographic() {
            true => self.distance_of(bounds),
            false => self.view.eye.xyz().distance(bounds.center()),
        }
    }

    pub fn near_plane(&self) -> Vec4 {
        self.plane_at(self.view.near)
    }

    /// It is positive on the camera's side.
    pub fn far_plane(&self) -> Option<Vec4> {
        self.view.far.map(|far| -self.plane_at(far))
    }

    /// Whether homogeneous points all lie beyond the near plane.
    pub fn clears_near_plane(&self, points: &[Vec4]) -> bool {
        let near_plane = self.near_plane();
        points.iter().all(|&point| near_plane.dot(point) > 0.0)
    }

    /// Whether a box lies wholly beyond the near plane and the plane of the view's opening.
    pub fn starts_before(&self, bounds: Bounds) -> bool {
        let planes = [self.near_plane(), self.view.clip_planes[0]];
        planes
            .iter()
            .all(|&plane| plane_span(plane, bounds)[0] > 0.0)
    }

    /// Whether all that the near plane cuts from a perspective view lies well to one side of a plane.
    pub fn starts_clear_of(&self, plane: Vec4) -> bool {
        let height = plane.dot(self.view.eye);
        let is_clear = |corner: Vec3| plane.dot(corner.extend(1.0)) / height > 0.1;
        !self.view.is_orthographic()
            && height != 0.0
            && self.near_corners().into_iter().all(is_clear)
    }

    /// The planes round what is seen within `margin` pixels of the scissor, positive inside.
    pub fn planes(&self, margin: f32) -> [Vec4; 6] {
        let (low, high) = (
            self.to_ndc(self.scissor.min() - margin),
            self.to_ndc(self.scissor.max() + margin),
        );
        let [x, y, w] = [0, 1, 3].map(|row| self.world_to_clip.row(row));
        [
            x - w * low.x,
            w * high.x - x,
            w * low.y - y,
            y - w * high.y,
            self.near_plane(),
            self.view.clip_planes[0],
        ]
    }

    /// Tells whether any of a box may be seen.
    pub fn visibility_test(&self) -> impl Fn(Bounds) -> bool + use<> {
        // The near plane is left out, because a pass that clamps depth draws what is nearer.
        let [left, right, top, bottom, _, clip] = self.planes(1.0);
        move |bounds| {
            [left, right, top, bottom, clip]
                .iter()
                .all(|&plane| plane_span(plane, bounds)[1] >= 0.0)
        }
    }

    fn to_ndc(self, pixel: Vec2) -> Vec2 {
        (pixel / self.size.as_vec2() * 2.0 - 1.0) * Vec2::new(1.0, -1.0)
    }

    /// Where a homogeneous point in front of the camera is in the picture.
    pub fn to_pixel(self, point: Vec4) -> Vec2 {
        let clip = self.world_to_clip * point;
        (clip.xy() / clip.w.max(f32::MIN_POSITIVE) * Vec2::new(0.5, -0.5) + 0.5)
            * self.size.as_vec2()
    }

    /// Takes the world to homogeneous coordinates in which x and y count pixels, and z is the clip-space depth.
    pub fn world_to_pixels(&self) -> Mat4 {
        let half = self.size.as_vec2() / 2.0;
        Mat4::from_translation(half.extend(0.0))
            * Mat4::from_scale(Vec3::new(half.x, -half.y, 1.0))
            * self.world_to_clip
    }

    /// A mesh's vertices, after [`Self::world_to_pixels`].
    pub fn project(&self, mesh: &Mesh, model: Affine3A) -> Vec<Vec4> {
        let to_pixels = self.world_to_pixels() * Mat4::from(model);
        Vec::from_iter(
            mesh.vertices
                .iter()
                .map(|vertex| to_pixels * vertex.position.extend(1.0)),
        )
    }

    /// The clip-space depth, from 0 to 1, of this distance in front of the camera.
    pub fn depth_at(&self, distance: f32) -> f32 {
        self.view
            .projection
            .project_point3(Vec3::NEG_Z * distance)
            .z
            .max(0.0)
    }

    /// The distance in front of the camera at which this is the clip-space depth.
    pub fn distance_at(&self, depth: f32) -> f32 {
        let (scale, offset) = (self.view.projection.z_axis.z, self.view.projection.w_axis.z);
        match self.view.is_orthographic() {
            true => (offset - depth) / scale,
            false => offset / (depth + scale).min(-f32::MIN_POSITIVE),
        }
    }

    /// The ray through a point of the picture. Its origin plus t times its direction is t in front of the camera.
    pub fn rays(&self) -> impl Fn(Vec2) -> (Vec3, Vec3) {
        let (projection, to_world) = (self.view.projection, self.view.world_to_view.inverse());
        move |pixel| {
            let across = self.to_ndc(pixel) / Vec2::new(projection.x_axis.x, projection.y_axis.y);
            let (origin, spread) = if self.view.is_orthographic() {
                (across, Vec2::ZERO)
            } else {
                (Vec2::ZERO, across)
            };
            (
                to_world.transform_point3(origin.extend(0.0)),
                to_world.transform_vector3(spread.extend(-1.0)),
            )
        }
    }

    /// No ray of the picture goes farther than this for each unit in front of the camera.
    pub fn longest_ray(&self) -> f32 {
        self.rays()(Vec2::ZERO).1.length()
    }

    /// The distance that one step of a 24-bit depth stands for, at this distance.
    pub fn depth_step_at(&self, distance: f32) -> f32 {
        let range = match self.view.far.filter(|_| self.view.is_orthographic()) {
            Some(far) => far - self.view.near,
            None => distance * distance / self.view.near,
        };
        range / (1 << 24) as f32
    }

    /// Rasterised faces are surely told apart if they lie so far from each other, at this distance.
    pub fn resolution_at(&self, distance: f32) -> f32 {
        0.5 * self.pixel_size_at(distance) + 32.0 * self.depth_step_at(distance)
    }

    /// The height of a pixel at this distance, in the view's units.
    pub fn pixel_size_at(&self, distance: f32) -> f32 {
        let spread = if self.view.is_orthographic() {
            1.0
        } else {
            distance
        };
        2.0 * spread / (self.view.projection.y_axis.y * self.size.height as f32)
    }

    /// Where the view's rays start: the corners of the scissor on the near plane.
    pub fn near_corners(&self) -> [Vec3; 4] {
        let (min, max, rays) = (self.scissor.min(), self.scissor.max(), self.rays());
        let corners = [min, min.with_x(max.x), max, min.with_y(max.y)].map(rays);
        corners.map(|(origin, direction)| origin + direction * self.view.near)
    }

    /// The pixels of the view within `margin` of the convex hull of homogeneous points.
    pub fn rect_of(&self, points: &[Vec4], margin: f32) -> Option<Rect> {
        self.rect_beyond(points, self.view.near, margin)
    }

    pub fn rect_of_bounds(&self, bounds: Bounds) -> Option<Rect> {
        self.rect_of(&bounds.corners().map(|corner| corner.extend(1.0)), 1.0)
    }

    /// As [`Self::rect_of`], with another near distance.
    pub fn rect_beyond(&self, points: &[Vec4], near: f32, margin: f32) -> Option<Rect> {
        let (mut min, mut max) = (Vec2::INFINITY, Vec2::NEG_INFINITY);
        for point in clip_hull(points, self.plane_at(near)) {
            let pixel = self.to_pixel(point);
            (min, max) = (min.min(pixel), max.max(pixel));
        }
        self.scissor.crop(min - margin, max + margin)
    }
}

/// Points whose convex hull is that of `points` on the positive side of a plane.
pub fn clip_hull(points: &[Vec4], plane: Vec4) -> impl Iterator<Item = Vec4> {
    let side = move |inside: bool| {
        points
            .iter()
            .map(move |&point| (point, plane.dot(point)))
            .filter(move |&(_, height)| (height >= 0.0) == inside)
    };
    let crossings = side(false).flat_map(move |(below, depth)| {
        side(true).map(move |(above, height)| above.lerp(below, height / (height - depth)))
    });
    side(true).map(|(point, _)| point).chain(crossings)
}
