//! Measures why the default stage shows nothing of a material.
//!
//! A material shows if the picture differs without its draws. If it does not, each draw is probed
//! with occlusion queries, under one more of its tests each time, to find where its fragments end.

use std::sync::Arc;

use glam::Vec4;

use crate::error::{Diagnostic, Result};
use crate::plan::{Action, Clear, Draw, Plan, Program, Size, Step};
use crate::scene::{Material, Scene};
use crate::state::{Blend, BlendFactor, ColorMask, Compare, Cull, Stencil, StencilFace, StencilOp};
use crate::vulkan::Renderer;

/// A warning for each of the stage's materials that shows at none of these times.
pub fn absences(
    renderer: &mut Renderer,
    scene: &Scene,
    size: Size,
    times: &[f64],
) -> Result<Vec<Diagnostic>> {
    let mut unseen: Vec<_> = scene.exhibits.iter().collect();
    let mut first = None;
    for &time in times {
        if unseen.is_empty() {
            break;
        }
        let bench = Bench::new(renderer, scene, size, time)?;
        for material in std::mem::take(&mut unseen) {
            if !bench.shows(renderer, material)? {
                unseen.push(material);
            }
        }
        first.get_or_insert(bench);
    }
    let Some(bench) = first else {
        return Ok(Vec::new());
    };
    let warning = |material: &Arc<Material>| {
        let reasons = bench.reasons(renderer, material)?;
        let message = format!("nothing of \"{}\" shows: {reasons}", material.name);
        Ok(Diagnostic::new(&scene.name, message))
    };
    unseen.into_iter().map(warning).collect()
}

struct Bench<'a> {
    scene: &'a Scene,
    plan: Plan,
    picture: Vec<[u8; 3]>,
}

impl<'a> Bench<'a> {
    fn new(renderer: &mut Renderer, scene: &'a Scene, size: Size, time: f64) -> Result<Self> {
        let mut plan = scene.plan(size, time)?;
        // The floor goes first here, since a hole in it is no picture of a shader.
        let is_floor =
            |step: &Step| step.label.subject.as_ref() == scene.objects.first().map(|it| &it.name);
        let first_draw = plan.steps.iter().position(|step| step.draw().is_some());
        plan.steps[first_draw.unwrap_or(0)..].sort_by_key(|step| !is_floor(step));
        let picture = colors(renderer, &plan, plan.steps.iter().cloned())?;
        Ok(Self {
            scene,
            plan,
            picture,
        })
    }

    fn is_own(&self, step: &Step, material: &Arc<Material>) -> bool {
        step.draw().is_some()
            && self.scene.objects.iter().any(|object| {
                step.label.subject.as_ref() == Some(&object.name)
                    && (object.appearance.material.iter()).any(|it| Arc::ptr_eq(it, material))
            })
    }

    fn shows(&self, renderer: &mut Renderer, material: &Arc<Material>) -> Result<bool> {
        let others = (self.plan.steps.iter()).filter(|step| !self.is_own(step, material));
        Ok(colors(renderer, &self.plan, others.cloned())? != self.picture)
    }

    /// Passes that end for one reason share it.
    fn reasons(&self, renderer: &mut Renderer, material: &Arc<Material>) -> Result<String> {
        let mut found: Vec<(String, Vec<&str>)> = Vec::new();
        for (index, step) in self.plan.steps.iter().enumerate() {
            let Some(draw) = step.draw().filter(|_| self.is_own(step, material)) else {
                continue;
            };
            let reason = match self.rejection(renderer, index, draw)? {
                Some(reason) => reason,
                None => self.invisibility(renderer, index, draw)?.to_owned(),
            };
            let pass = step.label.pass.as_deref().unwrap_or_default();
            match found.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, passes)) if passes.contains(&pass) => {}
                Some((_, passes)) => passes.push(pass),
                None => found.push((reason, vec![pass])),
            }
        }
        let named = |(reason, passes): &(String, Vec<&str>)| {
            format!("in {}, {reason}", passes.join(" and "))
        };
        Ok(match &found[..] {
            [] => OUTSIDE.to_owned(),
            [(reason, _)] => reason.clone(),
            _ => Vec::from_iter(found.iter().map(named)).join("; "),
        })
    }

    /// The first test that no fragment of a draw gets past, if there is one.
    fn rejection(
        &self,
        renderer: &mut Renderer,
        index: usize,
        draw: &Draw,
    ) -> Result<Option<String>> {
        let (state, draw) = (draw.state, &draw.unculled());
        let mut probe = draw.retested(Stencil::OFF, Compare::Always, false);
        (probe.state.cull, probe.state.alpha_to_coverage) = (Cull::Off, false);
        let mesh = Draw {
            program: Program::Nothing,
            ..probe.clone()
        };
        let mut probes = vec![(probe.clone(), uncovered(draw).to_owned())];
        probe.state.cull = state.cull;
        probes.push((
            probe.clone(),
            format!("every triangle is culled (cull {})", state.cull),
        ));
        probe.state.alpha_to_coverage = state.alpha_to_coverage;
        probes.push((
            probe.clone(),
            "every fragment has alpha 0, which AlphaToMask drops".to_owned(),
        ));
        probe.state.stencil = Stencil {
            write_mask: 0,
            ..state.stencil
        };
        probes.push((probe, stencil_failure(draw)));
        probes.push((
            draw.clone(),
            format!(
                "every fragment failed the depth test (ztest {})",
                state.ztest
            ),
        ));

        let draws = [mesh]
            .into_iter()
            .chain(probes.iter().map(|(probe, _)| probe.clone()));
        let mut plan = self.plan.clone();
        plan.truncate(index);
        plan.steps
            .extend(draws.map(|draw| self.in_place_of(index, Action::Draw(draw))));
        let passed = renderer.samples_pass(&plan, &Vec::from_iter(index + 1..=plan.len()))?;
        Ok(match passed[..] {
            // A draw may pass on what its own earlier triangles have left.
            [.., true] => None,
            [false, false, ..] => Some(OUTSIDE.to_owned()),
            _ => (probes.into_iter().zip(&passed[1..]))
                .find_map(|((_, reason), passed)| (!passed).then_some(reason)),
        })
    }

    /// Why fragments that pass every test are not seen.
    fn invisibility(
        &self,
        renderer: &mut Renderer,
        index: usize,
        draw: &Draw,
    ) -> Result<&'static str> {
        let state = draw.state;
        if !state.may_paint([false; 4]) {
            let marks = |face: StencilFace| face.pass != StencilOp::Keep;
            return Ok(
                match state.drawn_faces().any(marks) && state.stencil.write_mask != 0 {
                    true => {
                        "no colour is written, and its stencil value changes nothing that is drawn later"
                    }
                    false => "no colour is written",
                },
            );
        }
        let mut after = |added: &[Action]| {
            let added = added
                .iter()
                .map(|action| self.in_place_of(index, action.clone()));
            colors(
                renderer,
                &self.plan,
                self.plan.steps[..index].iter().cloned().chain(added),
            )
        };
        if after(&[])? != after(&[Action::Draw(draw.clone())])? {
            return Ok("what is drawn later paints over it");
        }
        if state.blend.is_none() {
            return Ok("it has the colour of what is behind it");
        }
        // Any alpha darkens a white picture under this blend.
        let white = Action::Clear(Clear {
            color: Some(Vec4::ONE),
            ..Clear::default()
        });
        let mut probe = draw.clone();
        probe.state.blend = Some(Blend::new(BlendFactor::Zero, BlendFactor::OneMinusSrcAlpha));
        probe.state.color_mask = ColorMask::ALL;
        Ok(
            match after(&[white.clone(), Action::Draw(probe)])? == after(&[white])? {
                true => "every fragment has alpha 0",
                false => "its colour, once blended, leaves the picture as it was",
            },
        )
    }

    fn in_place_of(&self, index: usize, action: Action) -> Step {
        Step {
            action,
            ..self.plan.steps[index].clone()
        }
    }
}

const OUTSIDE: &str = "it covers no pixel of the picture";

/// Why a program gives no fragment although its mesh is in the picture.
fn uncovered(draw: &Draw) -> &'static str {
    match &draw.program {
        Program::Shader { program, .. } if !program.keeps_shape && program.discards => {
            "every fragment is discarded, or the vertex stage leaves no triangle in the picture"
        }
        Program::Shader { program, .. } if !program.discards => {
            "the vertex stage leaves no triangle in the picture"
        }
        _ => "every fragment is discarded",
    }
}

fn stencil_failure(draw: &Draw) -> String {
    let stencil = draw.state.stencil;
    let mut tests = Vec::from_iter(draw.state.drawn_faces().map(|face| face.comp.to_string()));
    tests.dedup();
    let mask = match stencil.read_mask {
        u8::MAX => String::new(),
        mask => format!(", read mask {mask}"),
    };
    format!(
        "every fragment failed the stencil test (ref {}, comp {}{mask})",
        stencil.reference,
        tests.join(" or ")
    )
}

/// The picture that a plan gives with other steps.
fn colors(
    renderer: &mut Renderer,
    plan: &Plan,
    steps: impl Iterator<Item = Step>,
) -> Result<Vec<[u8; 3]>> {
    let mut plan = plan.clone();
    plan.steps = steps.collect();
    let frame = renderer.render(&plan)?;
    let (pixels, _) = frame.rgba().as_chunks();
    Ok(pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect())
}
