//! Turns a pass's commands into the same state as a scene's own materials have.

use std::rc::Rc;

use super::Context;
use super::enums::{CHANNEL_BITS, UnityEnum};
use super::report::{Fault, Outcome};
use super::syntax::{Command, Operand};
use crate::state::{
    Blend, BlendEquation, BlendFactor, BlendOp, ColorMask, Compare, Cull, DepthBias, Keyword,
    RenderState, Stencil, StencilFace, StencilOp,
};

pub fn resolve(context: &mut Context, commands: &[Rc<Command>]) -> Outcome<RenderState> {
    let mut resolver = Resolver {
        context,
        state: RenderState::OPAQUE,
        blend_ops: [BlendOp::Add; 2],
    };
    for command in commands {
        resolver.apply(command)?;
    }
    resolver.warn_of_replaced_stencil(commands);
    Ok(resolver.finish())
}

struct Resolver<'a, 'b> {
    context: &'a mut Context<'b>,
    state: RenderState,
    blend_ops: [BlendOp; 2],
}

impl Resolver<'_, '_> {
    fn apply(&mut self, command: &Command) -> Outcome<()> {
        match command.name {
            "Cull" => self.state.cull = self.keyword(command, UnityEnum::Cull, Cull::Back)?,
            "ZTest" => self.state.ztest = self.ztest(command)?,
            "ZWrite" => self.state.zwrite = self.switch(command, true)?,
            "ZClip" => self.state.depth_clamp = !self.switch(command, true)?,
            "AlphaToMask" => self.state.alpha_to_coverage = self.switch(command, false)?,
            "Conservative" if self.switch(command, false)? => {
                return Err(command.place.refuses("conservative rasterisation"));
            }
            "Offset" => self.state.depth_bias = self.offset(command)?,
            "ColorMask" => self.color_mask(command)?,
            "Blend" => self.blend(command)?,
            "BlendOp" => self.blend_op(command)?,
            "Stencil" => self.state.stencil = self.stencil(command)?,
            _ => {}
        }
        Ok(())
    }

    fn finish(mut self) -> RenderState {
        // Min and Max ignore the factors, so authors give them without a Blend command.
        if matches!(self.blend_ops[0], BlendOp::Min | BlendOp::Max) {
            self.state.blend.get_or_insert(Blend::ADD);
        }
        if let Some(blend) = &mut self.state.blend {
            [blend.color.op, blend.alpha.op] = self.blend_ops;
        }
        let plain = Blend::new(BlendFactor::One, BlendFactor::Zero);
        self.state.blend.take_if(|blend| *blend == plain);
        self.state
    }

    fn warn(&mut self, command: &Command, message: impl Into<String>) {
        self.context.reader.warn(command.place.says(message));
    }

    /// `None` for a property that nothing gives a value.
    fn number(
        &mut self,
        command: &Command,
        operand: &Operand,
        kind: Option<UnityEnum>,
    ) -> Outcome<Option<f32>> {
        match operand {
            Operand::Number(number) => Ok(Some(*number)),
            Operand::Property(name) => {
                let number = self.context.material.number(name, kind, &command.place)?;
                if number.is_none() {
                    let message = format!(
                        "{name} is not in Properties and is not set, so {} keeps its default",
                        command.name
                    );
                    self.context.reader.warn(command.place.file_says(message));
                }
                Ok(number)
            }
            Operand::Word(word) => match kind.and_then(|kind| kind.number(word)) {
                Some(number) => Ok(Some(number)),
                None => Err(unfit(command, operand, kind)),
            },
            _ => Err(unfit(command, operand, kind)),
        }
    }

    fn index(
        &mut self,
        command: &Command,
        operand: &Operand,
        kind: UnityEnum,
    ) -> Outcome<Option<usize>> {
        match self.number(command, operand, Some(kind))? {
            None => Ok(None),
            Some(number) if kind == UnityEnum::Switch => Ok(Some(usize::from(number != 0.0))),
            Some(number) if (0.0..kind.count() as f32).contains(&number) => {
                Ok(Some(number as usize))
            }
            // Unity's mask has more bits than channels, and `ColorMask 255` is common.
            Some(number) if kind == UnityEnum::ColorMask => Ok(Some(number as isize as usize & 15)),
            Some(number) => Err(unfit(command, &Operand::Number(number), Some(kind))),
        }
    }

    fn choice<K: Keyword>(
        &mut self,
        command: &Command,
        operand: &Operand,
        kind: UnityEnum,
        default: K,
    ) -> Outcome<K> {
        let index = self.index(command, operand, kind)?;
        Ok(index.map_or(default, |index| K::ALL[index]))
    }

    fn keyword<K: Keyword>(
        &mut self,
        command: &Command,
        kind: UnityEnum,
        default: K,
    ) -> Outcome<K> {
        self.choice(command, single(command)?, kind, default)
    }

    fn switch(&mut self, command: &Command, default: bool) -> Outcome<bool> {
        let index = self.index(command, single(command)?, UnityEnum::Switch)?;
        Ok(index.map_or(default, |index| index == 1))
    }

    /// `None` for Unity's `Disabled`.
    fn compare(&mut self, command: &Command, default: Compare) -> Outcome<Option<Compare>> {
        Ok(
            match self.index(command, single(command)?, UnityEnum::Compare)? {
                None => Some(default),
                Some(index) => index.checked_sub(1).map(|index| Compare::ALL[index]),
            },
        )
    }

    fn ztest(&mut self, command: &Command) -> Outcome<Compare> {
        let operand = single(command)?;
        if operand.is("On") || operand.is("True") {
            self.warn(command, "`ZTest On` is read as LEqual");
            return Ok(Compare::LEqual);
        }
        let compare = self.compare(command, Compare::LEqual)?;
        if compare.is_none() {
            self.warn(
                command,
                "a ZTest that is off is read as Always; ZWrite still applies",
            );
        }
        Ok(compare.unwrap_or(Compare::Always))
    }

    fn offset(&mut self, command: &Command) -> Outcome<DepthBias> {
        let mut numbers = Vec::new();
        let mut sign = 1.0;
        for operand in values(command) {
            if *operand == Operand::Symbol('-') {
                sign = -sign;
            } else {
                numbers.push(sign * self.number(command, operand, None)?.unwrap_or(0.0));
                sign = 1.0;
            }
        }
        match numbers[..] {
            [slope, constant] => Ok(DepthBias { constant, slope }),
            _ => Err(command.place.fault("Offset takes a factor and units")),
        }
    }

    fn color_mask(&mut self, command: &Command) -> Outcome<()> {
        let mask = match values(command)[..] {
            [mask] | [mask, Operand::Number(0.0)] => mask,
            [_, Operand::Number(_)] => return Ok(()),
            _ => return Err(command.place.fault("ColorMask takes one mask")),
        };
        let bits = self.index(command, mask, UnityEnum::ColorMask)?;
        self.state.color_mask = ColorMask(CHANNEL_BITS.map(|bit| bits.unwrap_or(15) & bit != 0));
        Ok(())
    }

    fn blend(&mut self, command: &Command) -> Outcome<()> {
        let operands = values(command);
        let operands = match &operands[..] {
            [Operand::Number(target), rest @ ..]
                if rest.len() % 2 == 0 || rest.iter().any(|operand| operand.is("Off")) =>
            {
                // There is one render target.
                if *target != 0.0 {
                    return Ok(());
                }
                rest
            }
            all => all,
        };
        let (color, alpha) = match *operands {
            [off] if off.is("Off") => {
                self.state.blend = None;
                return Ok(());
            }
            [src, dst] => ([src, dst], [src, dst]),
            [src, dst, src_alpha, dst_alpha] => ([src, dst], [src_alpha, dst_alpha]),
            _ => return Err(command.place.fault("Blend takes Off, two factors or four")),
        };
        let mut equation = |[src, dst]: [&Operand; 2]| -> Outcome<_> {
            Ok(BlendEquation {
                src: self.choice(command, src, UnityEnum::BlendFactor, BlendFactor::One)?,
                dst: self.choice(command, dst, UnityEnum::BlendFactor, BlendFactor::Zero)?,
                op: BlendOp::Add,
            })
        };
        let (color, alpha) = (equation(color)?, equation(alpha)?);
        self.state.blend = Some(Blend { color, alpha });
        Ok(())
    }

    fn blend_op(&mut self, command: &Command) -> Outcome<()> {
        let operands = match &command.operands[..] {
            [both] | [Operand::Number(0.0), both] => [both, both],
            [color, Operand::Symbol(','), alpha]
            | [Operand::Number(0.0), color, Operand::Symbol(','), alpha] => [color, alpha],
            [Operand::Number(_), _, ..] => return Ok(()),
            _ => return Err(command.place.fault("BlendOp takes one operation or two")),
        };
        for (index, operand) in operands.into_iter().enumerate() {
            let op = self.choice(command, operand, UnityEnum::BlendOp, BlendOp::Add)?;
            self.blend_ops[index] = op;
        }
        Ok(())
    }

    fn stencil(&mut self, block: &Command) -> Outcome<Stencil> {
        Ok(Stencil {
            reference: self.byte(block.inner("Ref"), 0)?,
            read_mask: self.byte(block.inner("ReadMask"), 255)?,
            write_mask: self.byte(block.inner("WriteMask"), 255)?,
            front: self.face(block, "Front")?,
            back: self.face(block, "Back")?,
        })
    }

    fn byte(&mut self, command: Option<&Command>, default: u8) -> Outcome<u8> {
        let Some(command) = command else {
            return Ok(default);
        };
        match self.number(command, single(command)?, None)? {
            None => Ok(default),
            Some(number) if (0.0..256.0).contains(&number) => Ok(number as u8),
            Some(number) => Err(command.place.fault(format!(
                "{} must be from 0 to 255, and it is {number}",
                command.name
            ))),
        }
    }

    fn face(&mut self, block: &Command, side: &str) -> Outcome<StencilFace> {
        let mut face = StencilFace::KEEP;
        let operations = [
            ("Pass", &mut face.pass),
            ("Fail", &mut face.fail),
            ("ZFail", &mut face.zfail),
        ];
        for (name, operation) in operations {
            if let Some(command) = self.for_side(block, name, side) {
                *operation = self.keyword(command, UnityEnum::StencilOp, StencilOp::Keep)?;
            }
        }
        let Some(command) = self.for_side(block, "Comp", side) else {
            return Ok(face);
        };
        match self.compare(command, Compare::Always)? {
            Some(comp) => Ok(StencilFace { comp, ..face }),
            None if face.keeps_all() => Ok(face),
            None => {
                self.warn(
                    command,
                    "the comparison is Disabled, so no stencil value is written",
                );
                Ok(StencilFace::KEEP)
            }
        }
    }

    /// As Unity's manual says, the form for both faces wins over that for one.
    fn for_side<'c>(&mut self, block: &'c Command, name: &str, side: &str) -> Option<&'c Command> {
        let (both, one) = (block.inner(name), block.inner(&format!("{name}{side}")));
        if let (Some(both), Some(one)) = (both, one)
            && both.operands != one.operands
        {
            self.warn(one, format!("{name} overrides {name}{side}, as in Unity"));
        }
        both.or(one)
    }

    fn warn_of_replaced_stencil(&mut self, commands: &[Rc<Command>]) {
        let mut blocks = commands.iter().rev().filter(|c| c.name == "Stencil");
        if let (Some(own), Some(inherited)) = (blocks.next(), blocks.next())
            && let Some(lost) = inherited.block.iter().find(|c| own.inner(c.name).is_none())
        {
            let message = format!(
                "this block replaces the whole Stencil block of line {}: its {} is not inherited",
                inherited.place.line, lost.name
            );
            self.warn(own, message);
        }
    }
}

fn values(command: &Command) -> Vec<&Operand> {
    let operands = command.operands.iter();
    operands.filter(|o| **o != Operand::Symbol(',')).collect()
}

fn single(command: &Command) -> Outcome<&Operand> {
    match values(command)[..] {
        [operand] => Ok(operand),
        _ => Err(command
            .place
            .fault(format!("{} takes one value", command.name))),
    }
}

fn unfit(command: &Command, operand: &Operand, kind: Option<UnityEnum>) -> Fault {
    let choices = kind.map_or("a number".into(), UnityEnum::choices);
    let message = format!("{} takes {choices}, not `{operand}`", command.name);
    match kind {
        // Unity has logical and advanced operations too, for a few platforms.
        Some(UnityEnum::BlendOp) => Fault::Unsupported(command.place.says(message)),
        _ => command.place.fault(message),
    }
}
