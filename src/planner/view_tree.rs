//! Which views a frame has: one for each opening that can be seen, the largest first, up to the budget.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{Mat4, Vec4};

use super::frustum::{Frustum, clip_hull};
use super::occlusion;
use super::posed::PosedObject;
use super::world::World;
use crate::error::Diagnostic;
use crate::mesh::Bounds;
use crate::scene::{Opening, OpeningKind, transform_plane};

pub struct ViewNode {
    /// It is seen through the opening of this object.
    pub object: usize,
    pub frustum: Frustum,
    children: Vec<usize>,
}

pub struct ViewTree {
    nodes: Vec<ViewNode>,
}

impl ViewTree {
    pub fn root(&self) -> &ViewNode {
        &self.nodes[0]
    }

    /// Warns if the scene's budget leaves a visible opening without its view.
    pub fn grow(world: &World<'_>, frustum: Frustum, warnings: &mut Vec<Diagnostic>) -> Self {
        let openings: Vec<_> = world
            .objects()
            .filter(|object| object.object.opening.is_some() && object.boundary().is_some())
            .filter_map(|posed| Some((posed, posed.object.opening?, posed.plane()?)))
            .collect();
        let occluders = if openings.is_empty() {
            Vec::new()
        } else {
            occlusion::occluders(world)
        };
        let mut nodes = vec![ViewNode {
            object: usize::MAX,
            frustum,
            children: Vec::new(),
        }];
        // By area, and among equals the first found.
        let mut waiting = BinaryHeap::new();
        let look = |frustum: &Frustum, which: usize| {
            let (posed, opening, plane) = openings[which];
            look_through(world, frustum, posed, opening, plane, &occluders)
        };
        loop {
            let parent = nodes.len() - 1;
            for which in 0..openings.len() {
                waiting.extend(
                    look(&nodes[parent].frustum, which)
                        .map(|frustum| (frustum.scissor.area(), Reverse((parent, which)))),
                );
            }
            let Some((_, Reverse((parent, which)))) = waiting.pop() else {
                break;
            };
            if nodes.len() > world.scene.view_budget {
                warnings.push(Diagnostic::new(&world.scene.name, format!(
                    "the budget of {} views through mirrors and portals is used up, so the smallest show their own \
                     surface. Raise `view_budget` or lower `bounces`",
                    world.scene.view_budget)));
                break;
            }
            let frustum = look(&nodes[parent].frustum, which).expect("it was seen a moment ago");
            let index = nodes.len();
            nodes[parent].children.push(index);
            nodes.push(ViewNode {
                object: openings[which].0.index,
                frustum,
                children: Vec::new(),
            });
        }
        Self { nodes }
    }

    pub fn children<'a>(
        &'a self,
        node: &'a ViewNode,
    ) -> impl Iterator<Item = &'a ViewNode> + use<'a> {
        node.children.iter().map(|&index| &self.nodes[index])
    }
}

/// How near the camera an opening is still drawn.
pub fn nearest_opening(frustum: &Frustum) -> f32 {
    if frustum.view.is_orthographic() {
        0.0
    } else {
        frustum.view.near * 1e-4
    }
}

/// `None` if the opening is off screen, hidden, faces away, or has had its bounces.
fn look_through(
    world: &World<'_>,
    frustum: &Frustum,
    posed: &PosedObject<'_>,
    opening: Opening,
    plane: Vec4,
    occluders: &[&PosedObject<'_>],
) -> Option<Frustum> {
    if frustum.level >= opening.bounces
        || opening.reflectivity == 0.0
        || plane.dot(frustum.view.eye) <= 0.0
    {
        return None;
    }
    let mut hull = posed.corners().to_vec();
    hull.sort_by(|a, b| {
        a.to_array()
            .partial_cmp(&b.to_array())
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    hull.dedup();
    let hull: Vec<_> = clip_hull(&hull, frustum.view.clip_planes[0]).collect();
    let outside = |plane: &Vec4| hull.iter().all(|&corner| plane.dot(corner) < 0.0);
    let beyond_far = frustum.far_plane().as_ref().is_some_and(outside);
    if beyond_far || frustum.planes(1.0)[..4].iter().any(outside) {
        return None;
    }
    let scissor = frustum.rect_beyond(&hull, nearest_opening(frustum), 1.0)?;

    let nearest = hull
        .iter()
        .map(|&corner| frustum.forward.dot(corner))
        .fold(f32::INFINITY, f32::min);
    // An opening's depth is biased a little toward the camera.
    if nearest > frustum.view.near
        && occlusion::is_hidden(occluders, frustum, scissor, 0.99 * nearest)
    {
        return None;
    }

    let to_beyond = match opening.kind {
        OpeningKind::Mirror => reflection(plane),
        OpeningKind::Portal { partner } => {
            world.scene.passage(&world.transforms, posed.index, partner)
        }
    };
    let mut clip_plane = transform_plane(to_beyond, -plane);
    // Just clear of the surface, so that the wall it hangs on is not drawn across the view.
    let center = to_beyond.transform_point3(posed.bounds.center());
    clip_plane.w -= 1e-5 * (center.length() + posed.bounds.radius());
    let beyond = |corner: Vec4| to_beyond.transform_point3(corner.truncate());
    let start = Bounds::around(posed.corners().map(beyond));
    // Nothing is seen nearer than the opening, and a farther near plane keeps deep views' depth precise.
    Some(frustum.through(
        world,
        to_beyond.inverse(),
        (start, clip_plane),
        0.5 * nearest,
        scissor,
    ))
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
