//! Reads a compiled stage's interface, and sets the decorations that HLSL cannot express.

mod op;
mod position;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Dimension;

const HEADER_WORDS: usize = 5;

mod decoration {
    pub const ARRAY_STRIDE: u32 = 6;
    pub const BUILT_IN: u32 = 11;
    pub const INVARIANT: u32 = 18;
    pub const LOCATION: u32 = 30;
    pub const BINDING: u32 = 33;
    pub const DESCRIPTOR_SET: u32 = 34;
    pub const OFFSET: u32 = 35;
}

mod storage {
    pub const UNIFORM_CONSTANT: u32 = 0;
    pub const INPUT: u32 = 1;
    pub const UNIFORM: u32 = 2;
    pub const OUTPUT: u32 = 3;
    pub const STORAGE_BUFFER: u32 = 12;
}

const BUILT_IN_POSITION: u32 = 0;
const BUILT_IN_FRAG_DEPTH: u32 = 22;
const EARLY_FRAGMENT_TESTS: u32 = 9;
/// Matrix, Shader, ClipDistance, ImageQuery and DerivativeControl.
const ASSURED_CAPABILITIES: [u32; 5] = [0, 1, 32, 50, 51];

struct Instruction {
    opcode: u32,
    operands: Vec<u32>,
}

pub struct Module {
    header: Vec<u32>,
    instructions: Vec<Instruction>,
    /// The position of each type and constant, by its id.
    definitions: FxHashMap<u32, usize>,
}

/// A variable that needs a descriptor.
pub struct Resource {
    pub id: u32,
    pub name: String,
    pub kind: ResourceKind,
}

pub enum ResourceKind {
    /// Holds the members that the stage reads.
    Block(Vec<Member>),
    Image(Dimension),
    Sampler,
    Combined(Dimension),
    Other,
}

pub struct Member {
    pub name: String,
    pub offset: usize,
    /// Where it ends, at most.
    pub end: usize,
    pub is_read: bool,
    pub shape: Shape,
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// One to four.
    Floats,
    Integers,
    Matrix,
    /// An array or struct.
    Compound,
}

/// Newer compilers remove the output of a fragment stage that discards every fragment.
pub fn has_color_output(words: &[u32]) -> bool {
    /// The execution model, the function and the name `main` come before the interface.
    const INTERFACE_START: usize = 4;
    let module = Module::read(words.to_vec());
    module.at_location_0(storage::OUTPUT).is_some_and(|output| {
        (module.all(op::ENTRY_POINT)).any(|entry| entry[INTERFACE_START..].contains(&output))
    })
}

impl Module {
    /// The words are the compiler's own, so they are well formed.
    pub fn read(words: Vec<u32>) -> Self {
        let (header, mut rest) = words.split_at(HEADER_WORDS);
        let mut instructions = Vec::new();
        while let Some(first) = rest.first() {
            let (opcode, length) = (first & 0xffff, (first >> 16) as usize);
            let operands = rest[1..length].to_vec();
            instructions.push(Instruction { opcode, operands });
            rest = &rest[length..];
        }
        Self::of(header.to_vec(), instructions)
    }

    fn of(header: Vec<u32>, instructions: Vec<Instruction>) -> Self {
        let defined = |(index, it): (usize, &Instruction)| match it.opcode {
            op::TYPE_INT..=op::TYPE_POINTER => Some((it.operands[0], index)),
            op::CONSTANT => Some((it.operands[1], index)),
            _ => None,
        };
        Self {
            header,
            definitions: instructions
                .iter()
                .enumerate()
                .filter_map(defined)
                .collect(),
            instructions,
        }
    }

    /// Marks the position as invariant, so that passes give equal depths.
    pub fn into_words(self) -> Vec<u32> {
        let mut words = self.header;
        let mut push = |opcode: u32, operands: &[u32]| {
            words.push((operands.len() as u32 + 1) << 16 | opcode);
            words.extend(operands);
        };
        for Instruction { opcode, operands } in &self.instructions {
            match *opcode {
                // In HLSL, `%` and `fmod` keep the sign of the dividend. glslang has GLSL's rule.
                op::FLOAT_MODULO => push(op::FLOAT_REMAINDER, operands),
                _ => push(*opcode, operands),
            }
            if let (op::DECORATE, &[id, decoration::BUILT_IN, BUILT_IN_POSITION]) =
                (*opcode, &operands[..])
            {
                push(op::DECORATE, &[id, decoration::INVARIANT]);
            }
        }
        words
    }

    fn all(&self, opcode: u32) -> impl Iterator<Item = &[u32]> {
        let matching = self.instructions.iter().filter(move |i| i.opcode == opcode);
        matching.map(|instruction| &instruction.operands[..])
    }

    /// What follows `start` in the first instruction whose operands begin with it.
    fn after(&self, opcode: u32, start: &[u32]) -> Option<&[u32]> {
        self.all(opcode)
            .find_map(|operands| operands.strip_prefix(start))
    }

    fn definition(&self, id: u32) -> Option<(u32, &[u32])> {
        let instruction = &self.instructions[*self.definitions.get(&id)?];
        Some((instruction.opcode, &instruction.operands))
    }

    fn constant(&self, id: u32) -> Option<usize> {
        match self.definition(id)? {
            (op::CONSTANT, &[_, _, value]) => Some(value as usize),
            _ => None,
        }
    }

    pub fn optional_capability(&self) -> Option<u32> {
        let mut capabilities = self.all(op::CAPABILITY).map(|operands| operands[0]);
        capabilities.find(|capability| !ASSURED_CAPABILITIES.contains(capability))
    }

    pub fn input_locations(&self) -> impl Iterator<Item = u32> {
        let inputs = self.all(op::VARIABLE).filter(|v| v[2] == storage::INPUT);
        inputs.filter_map(|v| Some(self.after(op::DECORATE, &[v[1], decoration::LOCATION])?[0]))
    }

    pub fn has_input(&self, location: u32) -> bool {
        self.input_locations().any(|own| own == location)
    }

    fn built_in(&self, which: u32) -> Option<u32> {
        let mut decorations = self.all(op::DECORATE);
        Some(decorations.find(|it| it[1..] == [decoration::BUILT_IN, which])?[0])
    }

    /// Whether a fragment stage may drop a fragment, or give it another depth.
    pub fn discards(&self) -> bool {
        let ways = [op::KILL, op::TERMINATE_INVOCATION, op::DEMOTE_TO_HELPER];
        self.instructions.iter().any(|it| ways.contains(&it.opcode))
            || self.built_in(BUILT_IN_FRAG_DEPTH).is_some()
    }

    pub fn drop_early_tests(&mut self) {
        let kept = std::mem::take(&mut self.instructions)
            .into_iter()
            .filter(|it| it.opcode != op::EXECUTION_MODE || it.operands[1] != EARLY_FRAGMENT_TESTS);
        *self = Self::of(std::mem::take(&mut self.header), kept.collect());
    }

    /// The members of the uniform block, if there is one.
    pub fn uniforms(&self) -> Vec<Member> {
        let block = self.resources().into_iter().find_map(|it| match it.kind {
            ResourceKind::Block(members) => Some(members),
            _ => None,
        });
        block.unwrap_or_default()
    }

    pub fn binding(&self, variable: u32) -> Option<u32> {
        Some(self.after(op::DECORATE, &[variable, decoration::BINDING])?[0])
    }

    pub fn resources(&self) -> Vec<Resource> {
        let classes = [
            storage::UNIFORM_CONSTANT,
            storage::UNIFORM,
            storage::STORAGE_BUFFER,
        ];
        let variables = self.all(op::VARIABLE).filter(|v| classes.contains(&v[2]));
        let resource = |variable: &[u32]| Resource {
            id: variable[1],
            name: text(self.after(op::NAME, &[variable[1]])),
            kind: self
                .kind(variable[0], variable[1])
                .unwrap_or(ResourceKind::Other),
        };
        variables.map(resource).collect()
    }

    fn kind(&self, pointer: u32, variable: u32) -> Option<ResourceKind> {
        let pointee = *self.definition(pointer)?.1.get(2)?;
        Some(match self.definition(pointee)? {
            (op::TYPE_SAMPLER, _) => ResourceKind::Sampler,
            (op::TYPE_SAMPLED_IMAGE, &[_, image]) => ResourceKind::Combined(self.dimension(image)?),
            (op::TYPE_STRUCT, _) if text(self.after(op::NAME, &[pointee])) == "$Global" => {
                ResourceKind::Block(self.members(pointee, variable)?)
            }
            _ => ResourceKind::Image(self.dimension(pointee)?),
        })
    }

    /// Only for images of floats that are sampled, and not multisampled or of depth.
    fn dimension(&self, image: u32) -> Option<Dimension> {
        let (op::TYPE_IMAGE, &[_, texel, dimension, 0, arrayed, 0, 1, ..]) =
            self.definition(image)?
        else {
            return None;
        };
        match (self.definition(texel)?.0, dimension, arrayed) {
            (op::TYPE_FLOAT, 1, 0) => Some(Dimension::Flat),
            (op::TYPE_FLOAT, 1, 1) => Some(Dimension::Array),
            (op::TYPE_FLOAT, 2, 0) => Some(Dimension::Volume),
            (op::TYPE_FLOAT, 3, 0) => Some(Dimension::Cube),
            _ => None,
        }
    }

    fn members(&self, block: u32, variable: u32) -> Option<Vec<Member>> {
        let chains = self
            .all(op::ACCESS_CHAIN)
            .filter(|chain| chain[2] == variable);
        let read: FxHashSet<_> = chains
            .filter_map(|chain| self.constant(*chain.get(3)?))
            .collect();
        let member = |(index, &type_id): (u32, &u32)| {
            let offset = self.offset(block, index)?;
            Some(Member {
                name: text(self.after(op::MEMBER_NAME, &[block, index])),
                offset,
                end: offset.saturating_add(self.size(type_id)?),
                is_read: read.contains(&(index as usize)),
                shape: self.shape(type_id)?,
            })
        };
        (0..)
            .zip(&self.definition(block)?.1[1..])
            .map(member)
            .collect()
    }

    fn offset(&self, structure: u32, index: u32) -> Option<usize> {
        Some(self.after(op::MEMBER_DECORATE, &[structure, index, decoration::OFFSET])?[0] as usize)
    }

    fn shape(&self, id: u32) -> Option<Shape> {
        Some(match self.definition(id)? {
            (op::TYPE_FLOAT, _) => Shape::Floats,
            (op::TYPE_INT, _) => Shape::Integers,
            (op::TYPE_VECTOR, &[_, scalar, _]) => self.shape(scalar)?,
            (op::TYPE_MATRIX, _) => Shape::Matrix,
            _ => Shape::Compound,
        })
    }

    fn size(&self, id: u32) -> Option<usize> {
        match self.definition(id)? {
            (op::TYPE_MATRIX, _) => Some(size_of::<glam::Mat4>()),
            (op::TYPE_ARRAY, &[_, _, length]) => {
                let stride = self.after(op::DECORATE, &[id, decoration::ARRAY_STRIDE])?[0];
                Some(self.constant(length)?.saturating_mul(stride as usize))
            }
            (op::TYPE_STRUCT, members @ &[_, .., last]) => Some(
                self.offset(id, members.len() as u32 - 2)?
                    .saturating_add(self.size(last)?),
            ),
            (op::TYPE_VECTOR, &[_, _, width]) => Some(width as usize * size_of::<f32>()),
            _ => Some(size_of::<f32>()),
        }
    }

    pub fn bind(&mut self, variable: u32, set: u32, binding: u32) {
        for Instruction { opcode, operands } in &mut self.instructions {
            match (*opcode, &mut operands[..]) {
                (op::DECORATE, [id, decoration::DESCRIPTOR_SET, value]) if *id == variable => {
                    *value = set
                }
                (op::DECORATE, [id, decoration::BINDING, value]) if *id == variable => {
                    *value = binding
                }
                _ => {}
            }
        }
    }
}

fn text(words: Option<&[u32]>) -> String {
    let bytes = words
        .unwrap_or_default()
        .iter()
        .flat_map(|word| word.to_le_bytes());
    bytes
        .take_while(|byte| *byte != 0)
        .map(char::from)
        .collect()
}
