//! Node, skin and morph animation: a mesh for any moment of a clip.

mod clip;
mod rig;

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3, Vec4};

pub use clip::{Channel, Clip, Interpolation, Target, rotation};
pub use rig::{Influences, Joint, Morph, Node, Offset, Rig, Skeleton};

use super::{Bounds, Mesh, Topology, Vertex};
use rig::Deformation;

/// A clip's bounds come from this many poses at the fewest and at the most.
const SAMPLES: [usize; 2] = [8, 2000];
const SAMPLES_A_SECOND: f32 = 30.0;
/// A large mesh gets fewer poses, so that it moves about this many vertices in all.
const SAMPLED_VERTICES: usize = 20_000_000;

/// A clip that starts at time 0 and repeats, with the mesh that it moves.
#[derive(Debug)]
pub struct Animation {
    rig: Arc<Rig>,
    clip: Arc<Clip>,
    /// This transform is above the rig's root nodes.
    root: DAffine3,
    sampled_bounds: Bounds,
    /// No vertex is expected to stray further than this from the sampled poses.
    margin: f32,
}

impl Animation {
    /// Fails if the clip takes a vertex beyond the range of single precision.
    pub fn new(rig: Arc<Rig>, clip: Clip, root: DAffine3) -> Option<Self> {
        let (mut bounds, mut longest_step) = (Bounds::EMPTY, 0f32);
        let mut before: Vec<Vertex> = Vec::new();
        let work = rig.bind.vertices.len() + 10 * (rig.skeleton.nodes.len() + clip.channels.len());
        for time in sample_times(&clip, work) {
            let vertices = rig.vertices(&rig.deform(root, &clip, time));
            let positions = || vertices.iter().map(|vertex| vertex.position);
            positions()
                .all(|position| position.is_finite())
                .then_some(())?;
            bounds = bounds.union(Bounds::around(positions()));
            let steps = positions()
                .zip(&before)
                .map(|(now, then)| now.distance_squared(then.position));
            longest_step = longest_step.max(steps.fold(0.0, f32::max).sqrt());
            before = vertices;
        }
        Some(Self {
            rig,
            clip: Arc::new(clip),
            root,
            sampled_bounds: bounds,
            margin: longest_step / 2.0,
        })
    }

    /// The clip's length in seconds. It is zero for a clip of one frame.
    pub fn duration(&self) -> f32 {
        self.clip.duration
    }

    /// A box that holds every pose of the clip, with room for what happens between samples.
    pub fn bounds(&self) -> Bounds {
        self.sampled_bounds.grown(self.margin)
    }

    /// The tight box round the poses that were sampled.
    pub fn sampled_bounds(&self) -> Bounds {
        self.sampled_bounds
    }

    /// The mesh at a time in seconds. It has the rest mesh's vertex order and parts. Its edges and
    /// tangents are found once for the whole clip, and only if they are asked for.
    pub fn pose(&self, time: f32) -> Mesh {
        let time = if self.duration() > 0.0 {
            time.rem_euclid(self.duration())
        } else {
            0.0
        };
        let (rig, bind) = (&self.rig, &self.rig.bind);
        let deformation = rig.deform(self.root, &self.clip, time);
        let vertices = rig.vertices(&deformation);
        let (bounds, radius) = super::extent(&vertices);
        Mesh {
            name: bind.name.clone(),
            vertices,
            indices: rig.indices(&deformation),
            parts: bind.parts.clone(),
            bounds,
            radius,
            // A deformation can bend a flat triangle's normals, and turn them past its plane.
            smooth: true,
            normals_follow_winding: false,
            colored: bind.colored,
            transient: true,
            given_tangents: Vec::new(),
            pose: Some(Pose {
                rig: rig.clone(),
                deformation,
            }),
            topology: OnceLock::new(),
            facets: OnceLock::new(),
            gauge: OnceLock::new(),
            coarse_facets: OnceLock::new(),
            sags: OnceLock::new(),
            assembly: OnceLock::new(),
        }
    }

    /// The animation with each position `p` at `p * scale + offset`. The scale is positive.
    pub fn transformed(&self, scale: f64, offset: DVec3) -> Self {
        let change = DAffine3::from_translation(offset) * DAffine3::from_scale(DVec3::splat(scale));
        let corners = [self.sampled_bounds.min, self.sampled_bounds.max];
        Self {
            rig: self.rig.clone(),
            clip: self.clip.clone(),
            root: change * self.root,
            sampled_bounds: Bounds::around(
                corners.map(|corner| change.transform_point3(corner.into()).as_vec3()),
            ),
            margin: (f64::from(self.margin) * scale) as f32,
        }
    }
}

/// What a posed mesh needs to find its edges and tangents quickly.
#[derive(Debug)]
pub(super) struct Pose {
    rig: Arc<Rig>,
    deformation: Deformation,
}

impl Pose {
    pub fn rig(&self) -> &Arc<Rig> {
        &self.rig
    }

    pub fn topology(&self, mesh: &Mesh) -> Option<Topology> {
        self.rig
            .edges(&self.deformation)
            .map(|edges| edges.topology(mesh))
    }

    pub fn tangents(&self) -> Vec<Vec4> {
        self.rig.tangents(&self.deformation)
    }
}

/// Evenly spaced times, and the keys' own, where motion turns. `work` is the cost of one pose.
fn sample_times(clip: &Clip, work: usize) -> Vec<f32> {
    let most = (SAMPLED_VERTICES / work).clamp(SAMPLES[0], SAMPLES[1]);
    let steps = ((clip.duration * SAMPLES_A_SECOND) as usize)
        .max(4 * SAMPLES[0])
        .min(most);
    let mut times = Vec::from_iter(
        clip.channels
            .iter()
            .flat_map(|channel| &channel.times)
            .map(|key| key - clip.start),
    );
    times.retain(|time| (0.0..=clip.duration).contains(time));
    times.sort_unstable_by(f32::total_cmp);
    times.dedup();
    let keys = times.iter().copied().step_by(times.len() / most + 1);
    let even = (0..=steps).map(|step| clip.duration * (step as f32 / steps as f32));
    let mut times = Vec::from_iter(keys.chain(even));
    times.sort_unstable_by(f32::total_cmp);
    times.dedup();
    times
}
