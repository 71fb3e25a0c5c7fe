//! Why an object is not at a pixel.
//!
//! Its fragments there tell of the tests. If it has none, its draws are probed with occlusion
//! queries, under one more of their limits each time, to find the one that takes the pixel away.

use super::explanation::Explanation;
use crate::error::{Printable, Result};
use crate::plan::{Action, Draw, Geometry, Plan, Program, Rect, RenderTarget, Step, View, ViewId};
use crate::scene::{Scene, Shape};
use crate::state::{Compare, Cull, RenderState, Stencil};
use crate::vulkan::Renderer;

/// A group is answered for by so many of its shapes, and an object by so many of its draws.
const MOST_MEMBERS: usize = 12;
const MOST_DRAWS: usize = 64;

/// A sentence for the object, or for each shape of a group.
pub fn why_not(
    renderer: &mut Renderer,
    scene: &Scene,
    plan: &Plan,
    explanation: &Explanation,
    index: usize,
) -> Result<Vec<String>> {
    let [x, y] = explanation.pixel;
    let mut case = Case {
        renderer,
        scene,
        plan,
        explanation,
        pixel: Rect {
            x,
            y,
            width: 1,
            height: 1,
        },
    };
    let (members, name) = (scene.members(index), |index: usize| {
        Printable(&scene.objects[index].name)
    });
    let mut sentences = Vec::new();
    for &member in members.iter().take(MOST_MEMBERS) {
        sentences.push(format!("\"{}\" {}.", name(member), case.verdict(member)?));
    }
    match members.len() {
        0 => sentences.push(format!("\"{}\" has no shape.", name(index))),
        1..=MOST_MEMBERS => {}
        count => sentences.push(format!(
            "{} more shapes of the group are left out.",
            count - MOST_MEMBERS
        )),
    }
    Ok(sentences)
}

struct Case<'a> {
    renderer: &'a mut Renderer,
    scene: &'a Scene,
    plan: &'a Plan,
    explanation: &'a Explanation,
    pixel: Rect,
}

impl Case<'_> {
    fn verdict(&mut self, index: usize) -> Result<String> {
        let (scene, plan) = (self.scene, self.plan);
        let is_own = |step: &Step| {
            step.label.subject.as_ref() == Some(&scene.objects[index].name)
                && matches!(step.target, RenderTarget::Picture | RenderTarget::GBuffer)
        };
        let paints = |step: &Step| {
            step.draw()
                .is_some_and(|draw| draw.state.color_mask.shows() && draw.geometry.is_in_world())
        };
        let has_color = plan.steps.iter().any(|step| is_own(step) && paints(step));
        let counts =
            |step: &Step| is_own(step) && (paints(step) || (!has_color && step.draw().is_some()));
        if let Some(verdict) = self.by_fragments(counts) {
            return Ok(verdict);
        }
        let mut draws = Vec::from_iter(plan.steps.iter().filter(|step| counts(step)));
        // The outermost view is the one that the user most likely means.
        draws.sort_by_key(|step| plan.scope_path(step.scope).len());
        for step in draws.iter().take(MOST_DRAWS) {
            if let Some(limit) = self.limit_of(step)? {
                return Ok(format!("would be here, but {limit}"));
            }
        }
        let result = scene.results()[index].map(|result| Printable(&scene.objects[result].name));
        Ok(match (self.whole_covers(index)?, result) {
            (true, Some(result)) => {
                format!("is an operand of \"{result}\", whose surface here is not one of its faces")
            }
            (true, None) if scene.section_of(index, plan.time).is_some() => {
                "is cut away here by its section".to_owned()
            }
            (true, None) if matches!(scene.objects[index].shape, Shape::Csg(_)) => {
                "has operands here, but its tree leaves nothing of them".to_owned()
            }
            (true, None) if scene.objects[index].travels => {
                "has passed into a portal here".to_owned()
            }
            (true, None) if draws.is_empty() => {
                "would be here, but no step draws it in this picture".to_owned()
            }
            _ if draws.is_empty() && scene.results()[index].is_none() => {
                "is outside the camera's view, so no step draws it".to_owned()
            }
            _ => "does not cover this pixel".to_owned(),
        })
    }

    fn by_fragments(&self, counts: impl Fn(&Step) -> bool) -> Option<String> {
        let own = Vec::from_iter(
            (self.explanation.steps.iter()).filter(|step| counts(&self.plan.steps[step.step - 1])),
        );
        let painters = self.explanation.painters();
        let shown = own
            .iter()
            .rfind(|step| painters.iter().any(|painter| painter.step == step.step));
        Some(match (shown, own.iter().rfind(|step| step.passes())) {
            (Some(step), _) => format!("is here: {} gives the pixel colour", step.name()),
            (None, Some(step)) if step.paint.is_none() => {
                format!("passes the tests in {}, but writes no colour", step.name())
            }
            (None, Some(step)) => format!(
                "is drawn in {}, but {} paints over it",
                step.name(),
                painters.first()?.name()
            ),
            (None, None) => {
                let step = own.iter().min_by_key(|step| step.groups.len())?;
                format!(
                    "covers the pixel in step {}, but {}",
                    step.step,
                    self.explanation.rejection(step)
                )
            }
        })
    }

    /// What keeps a draw from the pixel, if its triangles do lie over it.
    fn limit_of(&mut self, step: &Step) -> Result<Option<String>> {
        let draw = &step.draw().expect("only draws count").unculled();
        let (mut probes, state) = (self.probes(), draw.state);
        let mut probe = self.unlimited(&mut probes, draw);
        let mut trials = vec![(probe.clone(), String::new())];
        probe.view = draw.view;
        trials.push((
            probe.clone(),
            "it is behind the plane of the mirror or portal that it is seen through".to_owned(),
        ));
        probe.state.depth_clamp = state.depth_clamp;
        trials.push((
            probe.clone(),
            "it is clipped by the near or the far plane".to_owned(),
        ));
        probe.state.cull = state.cull;
        trials.push((
            probe.clone(),
            format!("its faces here are culled (cull {})", state.cull),
        ));
        probe = draw.retested(Stencil::OFF, Compare::Always, false);
        let dropped = match &draw.program {
            Program::Shader { program, .. } if !program.keeps_shape => {
                "its shader moves its vertices away, or discards its fragments"
            }
            Program::Shader { .. } => "its shader discards its fragments here",
            _ => "its alpha cuts it out here",
        };
        trials.push((probe, dropped.to_owned()));
        let passed = self.run(probes, trials.iter().map(|(probe, _)| probe.clone()))?;
        Ok(match passed.iter().position(|passes| !passes) {
            Some(0) => None,
            Some(failed) => Some(trials.swap_remove(failed).1),
            None if step.scissor.intersection(self.pixel).is_none() => Some(format!(
                "the scissor of its step leaves the pixel out ({})",
                step.label
            )),
            None => draw
                .at_scratch_depth
                .then(|| "the stencil finds none of its surface here".to_owned()),
        })
    }

    /// Whether the object's uncut triangles, or those of its operands, lie over the pixel.
    fn whole_covers(&mut self, index: usize) -> Result<bool> {
        let (mut probes, time) = (self.probes(), self.plan.time);
        let transforms = self.scene.world_transforms(time);
        let bare = |shape: usize| {
            Some(Draw::new(
                ViewId(0),
                transforms[shape],
                Geometry::whole(&self.scene.mesh_at(shape, time)?),
                Program::Nothing,
                RenderState::INERT,
            ))
        };
        let shapes = std::iter::once(index).chain(self.scene.operands(index));
        let draws = Vec::from_iter(
            shapes
                .filter_map(bare)
                .map(|draw| self.unlimited(&mut probes, &draw)),
        );
        Ok(self.run(probes, draws.into_iter())?.contains(&true))
    }

    fn probes(&self) -> Plan {
        Plan {
            steps: Vec::new(),
            ..self.plan.clone()
        }
    }

    /// The draw's triangles alone, with nothing that could take them away.
    fn unlimited(&self, probes: &mut Plan, draw: &Draw) -> Draw {
        let view = probes.add_view(View {
            clip_planes: [View::NO_CLIP; 2],
            ..*self.plan.view(draw.view)
        });
        let state = RenderState {
            depth_clamp: true,
            cull: Cull::Off,
            ..RenderState::INERT
        };
        Draw {
            inside_out: draw.inside_out,
            ..Draw::new(
                view,
                draw.model,
                draw.geometry.clone(),
                Program::Nothing,
                state,
            )
        }
    }

    fn run(&mut self, mut probes: Plan, draws: impl Iterator<Item = Draw>) -> Result<Vec<bool>> {
        let step = |draw| Step {
            label: "probe".into(),
            scope: None,
            target: RenderTarget::Picture,
            scissor: self.pixel,
            action: Action::Draw(draw),
        };
        probes.steps.extend(draws.map(step));
        self.renderer
            .samples_pass(&probes, &Vec::from_iter(1..=probes.len()))
    }
}
