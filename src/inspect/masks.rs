//! Masks that mark no pixel because of where they are, found without drawing anything.

use glam::{Vec3, Vec4};

use crate::error::Diagnostic;
use crate::mesh::Bounds;
use crate::plan::{Plan, Size};
use crate::planner::{Frustum, PosedObject, World};
use crate::scene::{Pass, Scene};
use crate::state::Cull;

/// A scene that moves is looked at after these many seconds too.
const DELAYS: [f64; 8] = [0.0, 0.7, 1.9, 3.7, 6.1, 9.7, 15.1, 23.3];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sight {
    OffScreen,
    Culled,
    Seen,
}

/// A warning for each material that writes the stencil and of which the camera sees no object.
pub fn unseen_masks(scene: &Scene, size: Size, time: f64) -> Vec<Diagnostic> {
    // What the camera does not see may still show through a mirror or a portal.
    if scene.objects.iter().any(|object| object.opening.is_some()) {
        return Vec::new();
    }
    let moves = scene
        .objects
        .iter()
        .any(|object| object.transform.moves() || object.animation.is_some());
    let mut masks = vec![None::<(Sight, Bounds)>; scene.objects.len()];
    for delay in &DELAYS[..if moves { DELAYS.len() } else { 1 }] {
        let Ok(world) = World::new(
            scene,
            &[],
            &mut Plan::new(size, time + delay, Vec3::ZERO, 0),
        ) else {
            return Vec::new();
        };
        let frustum = Frustum::of_camera(&world, size);
        for object in world
            .objects()
            .filter(|object| !object.is_operand && object.object.appearance.material.is_some())
        {
            if masks[object.index].is_none_or(|(sight, _)| sight != Sight::Seen) {
                let sights = object
                    .passes()
                    .filter(|pass| writes(pass))
                    .map(|pass| sight_of(object, pass, &frustum));
                let best = sights
                    .chain(masks[object.index].map(|(sight, _)| sight))
                    .max();
                masks[object.index] = best.map(|sight| (sight, object.bounds));
            }
        }
    }
    let masks = Vec::from_iter(
        scene
            .objects
            .iter()
            .zip(masks)
            .filter_map(|(object, mask)| {
                Some((object, &object.appearance.material.as_ref()?.name, mask?))
            }),
    );
    let seen = Vec::from_iter(
        masks
            .iter()
            .filter(|(.., (sight, _))| *sight == Sight::Seen),
    );
    let mut warned = rustc_hash::FxHashSet::default();
    let warning =
        |&(object, material, (sight, bounds)): &(&crate::scene::Object, _, (Sight, Bounds))| {
            // Of the panes round a box, some always face away.
            let touches = |other: Bounds| {
                sight == Sight::Culled
                    && !bounds
                        .grown(0.1 * bounds.radius())
                        .intersection(other)
                        .is_empty()
            };
            if seen
                .iter()
                .any(|(_, name, (_, other))| *name == material || touches(*other))
                || !warned.insert(material)
            {
                return None;
            }
            let cause = match sight {
                Sight::Culled => {
                    "every triangle of it is culled: turn it round, or set cull to off"
                }
                _ => "it is outside the camera's view",
            };
            let message = format!(
                "material \"{material}\": the mask \"{}\" writes no stencil, because {cause}",
                object.name
            );
            Some(Diagnostic::new(&scene.name, message))
        };
    masks.iter().filter_map(warning).collect()
}

fn writes(pass: &Pass) -> bool {
    pass.state.stencil.write_mask != 0 && pass.state.drawn_faces().any(|face| !face.keeps_all())
}

fn sight_of(object: &PosedObject<'_>, pass: &Pass, frustum: &Frustum) -> Sight {
    let Some(instance) = object.whole_boundary().filter(|_| pass.keeps_shape()) else {
        return Sight::Seen;
    };
    let mut planes = frustum.planes(0.0).to_vec();
    planes.extend(frustum.far_plane());
    if pass.state.depth_clamp {
        planes.truncate(4);
    }
    let (mesh, eye) = (&instance.mesh, instance.to_local(frustum.view.eye));
    let sight = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|index| mesh.vertices[index as usize].position);
        let placed = [a, b, c].map(|corner| instance.model.transform_point3(corner).extend(1.0));
        let is_outside = |plane: &Vec4| placed.iter().all(|&corner| plane.dot(corner) < 0.0);
        let facing = (b - a).cross(c - a).dot(eye.truncate() - a * eye.w);
        match pass.state.cull {
            _ if planes.iter().any(is_outside) => Sight::OffScreen,
            Cull::Back if facing <= 0.0 => Sight::Culled,
            Cull::Front if facing >= 0.0 => Sight::Culled,
            _ => Sight::Seen,
        }
    };
    mesh.indices
        .as_chunks()
        .0
        .iter()
        .map(sight)
        .max()
        .unwrap_or(Sight::OffScreen)
}
