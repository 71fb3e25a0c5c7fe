//! A plan as text for people, and as JSON for programs.

use std::fmt;

use serde::{Serialize, Serializer};

use super::{
    Action, Clear, Draw, Geometry, Lighting, Plan, Program, Rect, RenderTarget, Size, Step,
};
use crate::error::Printable;
use crate::state::{Blend, BlendEquation, RenderState, Stencil, StencilFace};

impl RenderTarget {
    pub fn name(self) -> String {
        match self {
            Self::Picture => "picture".to_owned(),
            Self::GBuffer => "g-buffer".to_owned(),
            Self::LightSum => "light sum".to_owned(),
            Self::Scratch => "scratch depth".to_owned(),
            Self::ScratchMask(layer) => format!("shadow mask {layer} and scratch depth"),
            Self::ShadowMask(layer) => format!("shadow mask {layer}"),
        }
    }
}

impl Geometry {
    pub fn name(&self) -> String {
        match self {
            Self::Mesh { mesh, .. } => Printable(&mesh.name).to_string(),
            Self::Picked { mesh, .. } => format!("part of {}", Printable(&mesh.name)),
            Self::Volume { mesh, .. } => format!("shadow volume of {}", Printable(&mesh.name)),
            Self::Placed { .. } | Self::Triangles { .. } => "triangles".to_owned(),
            Self::Screen { .. } => "screen".to_owned(),
            Self::Strokes { .. } => "strokes".to_owned(),
        }
    }
}

impl Program {
    pub fn name(&self) -> String {
        match self {
            Self::Nothing => "none".to_owned(),
            Self::Flat(_) | Self::Outline(_) => "flat".to_owned(),
            Self::Surface(surface) if surface.lighting == Lighting::Unlit => "unlit".to_owned(),
            Self::Surface(_) => "lit".to_owned(),
            Self::DeferredLight { .. } => "deferred light".to_owned(),
            Self::LightSum => "light sum".to_owned(),
            Self::PackedScratchDepth => "scratch depth".to_owned(),
            Self::KeptPicture { .. } => "kept picture".to_owned(),
            Self::Threshold { .. } => "threshold".to_owned(),
            Self::Hatch(_) => "hatch".to_owned(),
            Self::Beam(_) => "beam".to_owned(),
            Self::Shader { program, .. } => Printable(&program.name).to_string(),
        }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, step) in (1..).zip(&self.steps) {
            write!(f, "{number:>4}  ")?;
            for scope in self.scope_path(step.scope) {
                write!(f, "{} > ", self.scope_name(scope))?;
            }
            writeln!(f, "{}", step.label)?;
            for line in self.state_lines(step) {
                writeln!(f, "        {line}")?;
            }
        }
        Ok(())
    }
}

impl Plan {
    /// A step's full state, in the words of the scene file.
    pub(crate) fn state_lines(&self, step: &Step) -> Vec<String> {
        let mut lines = match &step.action {
            Action::Draw(draw) => draw_lines(draw),
            Action::Clear(clear) => vec![clear_line(clear)],
            Action::CopyDepth => vec!["copy     depth".to_owned()],
            Action::CopyPicture { .. } => vec!["copy     picture".to_owned()],
        };
        if step.target != RenderTarget::Picture || step.scissor != self.size.rect() {
            let Rect {
                x,
                y,
                width,
                height,
            } = step.scissor;
            lines.push(format!(
                "target   {}, {width}x{height} at {x},{y}",
                step.target.name()
            ));
        }
        lines
    }
}

fn clear_line(clear: &Clear) -> String {
    let parts = [
        clear.color.map(|color| format!("color to {color}")),
        clear.depth.map(|depth| format!("depth to {depth}")),
        clear.stencil.map(|value| format!("stencil to {value}")),
    ];
    format!(
        "clear    {}",
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    )
}

fn draw_lines(
    Draw {
        geometry,
        program,
        state,
        at_scratch_depth,
        ..
    }: &Draw,
) -> Vec<String> {
    let Stencil {
        reference,
        read_mask,
        write_mask,
        front,
        back,
    } = state.stencil;
    let face = |StencilFace {
                    comp,
                    pass,
                    fail,
                    zfail,
                }| format!("comp {comp}, pass {pass}, fail {fail}, zfail {zfail}");
    let masks = format!("stencil  ref {reference}, read_mask {read_mask}, write_mask {write_mask}");
    let mut lines = vec![format!(
        "draw     {}, triangles {}, program {}, cull {}",
        geometry.name(),
        geometry.triangles(),
        program.name(),
        state.cull
    )];
    lines.extend(part_line(geometry));
    if front == back {
        lines.push(format!("{masks}, {}", face(front)));
    } else {
        lines.extend([
            masks,
            format!("  front  {}", face(front)),
            format!("  back   {}", face(back)),
        ]);
    }
    let coverage = if *at_scratch_depth {
        ", only at the scratch depth"
    } else if program.cuts_out() {
        ", cut out by alpha"
    } else {
        ""
    };
    lines.extend([depth_line(state) + coverage, color_line(state)]);
    lines
}

/// What its file calls the one part, of several, that a draw is of.
fn part_line(geometry: &Geometry) -> Option<String> {
    let Geometry::Mesh { mesh, indices, .. } = geometry else {
        return None;
    };
    let part = (mesh.parts.iter()).find(|part| part.indices == *indices && mesh.parts.len() > 1)?;
    let (name, material) = (Printable(&part.name), Printable(&part.material.name));
    Some(format!("part     \"{name}\", material \"{material}\""))
}

fn depth_line(state: &RenderState) -> String {
    let mut line = format!("depth    ztest {}, zwrite {}", state.ztest, state.zwrite);
    if state.depth_clamp {
        line += ", clamped";
    }
    if state.depth_bias != Default::default() {
        line += &format!(
            ", bias {} + slope {}",
            state.depth_bias.constant, state.depth_bias.slope
        );
    }
    line
}

fn color_line(state: &RenderState) -> String {
    let equation = |BlendEquation { src, dst, op }| format!("{src} {op} {dst}");
    let blend = match state.blend {
        None => "off".to_owned(),
        Some(Blend { color, alpha }) if color == alpha => equation(color),
        Some(Blend { color, alpha }) => format!("{}, alpha {}", equation(color), equation(alpha)),
    };
    let coverage = if state.alpha_to_coverage {
        ", alpha to coverage"
    } else {
        ""
    };
    format!(
        "color    mask \"{}\", blend {blend}{coverage}",
        state.color_mask
    )
}

#[derive(Serialize)]
struct PlanJson<'a> {
    size: Size,
    time: f64,
    clear_stencil: u8,
    steps: Vec<StepJson<'a>>,
}

#[derive(Serialize)]
struct StepJson<'a> {
    step: usize,
    label: String,
    groups: Vec<&'a str>,
    target: String,
    scissor: Rect,
    #[serde(flatten)]
    action: ActionJson<'a>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum ActionJson<'a> {
    Draw {
        geometry: String,
        triangles: usize,
        program: String,
        #[serde(flatten)]
        state: &'a RenderState,
    },
    Clear {
        clear_color: Option<[f32; 4]>,
        clear_depth: Option<f32>,
        clear_stencil: Option<u8>,
    },
    Copy {
        source: &'static str,
    },
}

impl<'a> From<&'a Action> for ActionJson<'a> {
    fn from(action: &'a Action) -> Self {
        match action {
            Action::Draw(draw) => Self::Draw {
                geometry: draw.geometry.name(),
                triangles: draw.geometry.triangles(),
                program: draw.program.name(),
                state: &draw.state,
            },
            Action::CopyDepth => Self::Copy { source: "depth" },
            Action::CopyPicture { .. } => Self::Copy { source: "picture" },
            Action::Clear(clear) => Self::Clear {
                clear_color: clear.color.map(Into::into),
                clear_depth: clear.depth,
                clear_stencil: clear.stencil,
            },
        }
    }
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let steps = (1..).zip(&self.steps).map(|(number, step)| StepJson {
            step: number,
            label: step.label.to_string(),
            groups: self
                .scope_path(step.scope)
                .into_iter()
                .map(|id| self.scope_name(id))
                .collect(),
            target: step.target.name(),
            scissor: step.scissor,
            action: (&step.action).into(),
        });
        let steps = steps.collect();
        PlanJson {
            size: self.size,
            time: self.time,
            clear_stencil: self.clear_stencil,
            steps,
        }
        .serialize(serializer)
    }
}
