//! Which views a frame has: one for each opening that can be seen, the largest first, up to the budget.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f32::consts::PI;

use glam::{Mat4, Quat, Vec3, Vec4};

use crate::effects::painter::Painter;
use crate::effects::sight::{Sight, clip_hull};
use crate::effects::stage::{Placed, Stage, transform_plane};
use crate::scene::{Opening, OpeningKind};

pub struct Node {
    /// The opening that it is seen through.
    pub object: usize,
    pub sight: Sight,
    children: Vec<usize>,
}

pub struct ViewTree {
    nodes: Vec<Node>,
}

impl ViewTree {
    pub const ROOT: usize = 0;

    /// Warns if the scene's budget leaves a visible opening without its view.
    pub fn grow(painter: &mut Painter<'_>) -> Self {
        let stage = painter.stage;
        let openings: Vec<_> = stage
            .with_effects()
            .filter_map(|placed| Some((placed, placed.object.opening?, placed.plane()?)))
            .collect();
        let mut nodes = vec![Node {
            object: usize::MAX,
            sight: painter.sight,
            children: Vec::new(),
        }];
        // By area, and among equals the first found.
        let mut waiting = BinaryHeap::new();
        let look = |sight: &Sight, which: usize| {
            let (placed, opening, plane) = openings[which];
            look_through(stage, sight, placed, opening, plane)
        };
        loop {
            let parent = nodes.len() - 1;
            for which in 0..openings.len() {
                waiting.extend(
                    look(&nodes[parent].sight, which)
                        .map(|sight| (sight.scissor.area(), Reverse((parent, which)))),
                );
            }
            let Some((_, Reverse((parent, which)))) = waiting.pop() else {
                break;
            };
            if nodes.len() > stage.scene.view_budget {
                painter.warn(format!(
                    "the budget of {} views through mirrors and portals is used up, so the smallest show their own \
                     surface. Raise `view_budget` or lower `bounces`",
                    stage.scene.view_budget
                ));
                break;
            }
            let sight = look(&nodes[parent].sight, which).expect("it was seen a moment ago");
            let index = nodes.len();
            nodes[parent].children.push(index);
            nodes.push(Node {
                object: openings[which].0.index,
                sight,
                children: Vec::new(),
            });
        }
        Self { nodes }
    }

    pub fn children(&self, node: usize) -> impl Iterator<Item = (usize, &Node)> {
        self.nodes[node]
            .children
            .iter()
            .map(|&index| (index, &self.nodes[index]))
    }
}

/// How near the camera an opening is still drawn.
pub fn nearest_opening(sight: &Sight) -> f32 {
    if sight.view.is_orthographic() {
        0.0
    } else {
        sight.view.near * 1e-4
    }
}

/// `None` if the opening is off screen, faces away, or has had its bounces.
fn look_through(
    stage: &Stage<'_>,
    sight: &Sight,
    placed: &Placed<'_>,
    opening: Opening,
    plane: Vec4,
) -> Option<Sight> {
    if sight.level >= opening.bounces
        || opening.reflectivity == 0.0
        || plane.dot(sight.view.eye) <= 0.0
    {
        return None;
    }
    let mut hull = placed.corners().to_vec();
    hull.sort_by(|a, b| {
        a.to_array()
            .partial_cmp(&b.to_array())
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    hull.dedup();
    let hull: Vec<_> = clip_hull(&hull, sight.view.clip_planes[0]).collect();
    let outside = |plane: &Vec4| hull.iter().all(|&corner| plane.dot(corner) < 0.0);
    let beyond_far = sight
        .view
        .far
        .is_some_and(|far| outside(&-sight.plane_at(far)));
    if beyond_far || sight.planes(1.0)[..4].iter().any(outside) {
        return None;
    }
    let scissor = sight.rect_beyond(&hull, nearest_opening(sight), 1.0)?;

    let to_beyond = match opening.kind {
        OpeningKind::Mirror => reflection(plane),
        OpeningKind::Portal { partner } => {
            portal_frame(&stage.objects[partner])
                * Mat4::from_diagonal(Vec4::new(-1.0, 1.0, -1.0, 1.0))
                * portal_frame(placed).inverse()
        }
    };
    let mut clip_plane = transform_plane(to_beyond, -plane);
    // Just clear of the surface, so that the wall it hangs on is not drawn across the view.
    let center = to_beyond.transform_point3(placed.bounds.center());
    clip_plane.w -= 1e-5 * (center.length() + placed.bounds.radius());
    // Nothing is seen nearer than the opening, and a farther near plane keeps deep views' depth precise.
    let near = hull
        .iter()
        .map(|&corner| sight.forward.dot(corner))
        .fold(f32::INFINITY, f32::min)
        * 0.5;
    Some(sight.through(stage, to_beyond.inverse(), clip_plane, near, scissor))
}

fn reflection(plane: Vec4) -> Mat4 {
    let twice_normal = plane.truncate().extend(0.0) * 2.0;
    Mat4::IDENTITY
        - Mat4::from_cols(
            twice_normal * plane.x,
            twice_normal * plane.y,
            twice_normal * plane.z,
            twice_normal * plane.w,
        )
}

/// The object's transform, after one that lays the XY plane, facing +Z, onto its flat mesh.
fn portal_frame(placed: &Placed<'_>) -> Mat4 {
    let plane = placed.object.mesh.plane().unwrap_or(Vec4::Z);
    let normal = plane.truncate();
    // Of all the half turns that reverse Z, only this one keeps up where it is.
    let turn = if normal.z < -0.9999 {
        Quat::from_rotation_y(PI)
    } else {
        Quat::from_rotation_arc(Vec3::Z, normal)
    };
    Mat4::from(placed.model) * Mat4::from_rotation_translation(turn, normal * -plane.w)
}
