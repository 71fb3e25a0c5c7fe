//! Meshes made from others, or from bare points.

use glam::{Vec2, Vec3, Vec4};

use super::{Mesh, Vertex};

impl Mesh {
    /// The surface on the positive side of a plane, with no cap and with positions only. `None` if
    /// nothing is left.
    pub fn cut(&self, plane: Vec4) -> Option<Self> {
        let topology = self.topology();
        let mut corners = Vec::new();
        for &triangle in &topology.triangles {
            let kept = clip_triangle(topology.corners(triangle), plane);
            corners.extend((2..kept.len()).flat_map(|last| [kept[0], kept[last - 1], kept[last]]));
        }
        (!corners.is_empty()).then(|| Self::of_corners(format!("{} (cut)", self.name), corners))
    }

    /// A triangle from one hub to each side of each closed contour in the XY plane. Together they wind
    /// round a point as often as the contours do. The first contour has a point.
    pub fn fan(contours: &[Vec<Vec2>]) -> Self {
        let hub = contours[0][0];
        let sides = contours
            .iter()
            .flat_map(|contour| contour.iter().zip(contour.iter().cycle().skip(1)));
        let corners = sides
            .flat_map(|(&from, &to)| [hub, from, to])
            .map(|point| point.extend(0.0));
        Self::of_corners("path".to_owned(), corners.collect())
    }

    fn of_corners(name: String, corners: Vec<Vec3>) -> Self {
        let indices = (0..corners.len() as u32).collect();
        let vertices = corners.into_iter().map(|position| Vertex {
            position,
            normal: Vec3::Z,
            uv: Vec2::ZERO,
            color: [255; 4],
        });
        Self::plain(name, vertices.collect(), indices)
    }
}

/// The corners, none or three or four, of a triangle's part on the positive side of a plane.
pub fn clip_triangle(corners: [Vec3; 3], plane: Vec4) -> Vec<Vec3> {
    let height = |point: Vec3| plane.dot(point.extend(1.0));
    let mut kept = Vec::new();
    for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(from, to)| (corners[from], corners[to])) {
        let starts_inside = height(from) >= 0.0;
        if starts_inside {
            kept.push(from);
        }
        if starts_inside != (height(to) >= 0.0) {
            // Always from the inside out, so that the triangle across this edge finds the same point.
            let (inside, outside) = if starts_inside {
                (from, to)
            } else {
                (to, from)
            };
            kept.push(inside.lerp(outside, height(inside) / (height(inside) - height(outside))));
        }
    }
    kept
}
