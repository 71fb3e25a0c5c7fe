//! Finds out whether a vertex stage leaves its mesh as it is, and whether a fragment stage gives 0.
//!
//! Only sums, products and the moving of components are followed, so a position that can be worked
//! out at all is a polynomial. Two polynomials that agree at unrelated points are the same one.

use glam::{DMat4, DVec3, DVec4};
use rustc_hash::FxHashMap;

use super::{BUILT_IN_POSITION, Member, Module, ResourceKind, Shape, decoration, op, storage};
use crate::shaderlab::hlsl::UNIFORM_PREFIX;
use crate::shaderlab::uniforms;

const TRIALS: u32 = 3;
/// This is far above the rounding of doubles, and far below what a float could show.
const TOLERANCE: f64 = 1e-11;
/// It stands for a number that was not followed, and spreads to all that depends on it.
const UNKNOWN: f64 = f64::NAN;

#[derive(Clone)]
enum Value {
    Number(f64),
    Parts(Vec<Value>),
}

use Value::{Number, Parts};

impl Value {
    fn vector(numbers: impl IntoIterator<Item = f64>) -> Self {
        Parts(numbers.into_iter().map(Number).collect())
    }

    /// glslang makes each row of an HLSL matrix a SPIR-V column.
    fn matrix(matrix: DMat4) -> Self {
        Parts(
            matrix
                .transpose()
                .to_cols_array_2d()
                .map(Self::vector)
                .into(),
        )
    }

    fn parts(&self) -> &[Value] {
        match self {
            Number(_) => std::slice::from_ref(self),
            Parts(parts) => parts,
        }
    }

    fn at(&self, path: &[u32]) -> Option<&Value> {
        path.iter()
            .try_fold(self, |value, index| value.parts().get(*index as usize))
    }

    fn at_mut(&mut self, path: &[u32]) -> Option<&mut Value> {
        path.iter().try_fold(self, |value, index| match value {
            Parts(parts) => parts.get_mut(*index as usize),
            Number(_) => None,
        })
    }

    /// A number on the right is paired with every component.
    fn zip(&self, other: &Value, each: fn(f64, f64) -> f64) -> Value {
        match (self, other) {
            (Number(a), Number(b)) => Number(each(*a, *b)),
            (Parts(a), Parts(b)) => Parts(a.iter().zip(b).map(|(a, b)| a.zip(b, each)).collect()),
            (Parts(a), b) => Parts(a.iter().map(|a| a.zip(b, each)).collect()),
            (Number(_), Parts(_)) => Number(UNKNOWN),
        }
    }

    /// The sum of the parts, each times its weight: a dot product, or a matrix times a vector.
    fn weighted(&self, weights: &Value) -> Option<Value> {
        let pairs = self.parts().iter().zip(weights.parts());
        let terms = pairs.map(|(part, weight)| part.zip(weight, product));
        terms.reduce(|sum, term| sum.zip(&term, |a, b| a + b))
    }

    fn map(&self, each: impl Fn(&Value) -> Option<Value>) -> Option<Value> {
        self.parts()
            .iter()
            .map(each)
            .collect::<Option<_>>()
            .map(Parts)
    }

    fn transposed(&self) -> Option<Value> {
        let rows = 0..self.parts().first()?.parts().len() as u32;
        let rows = rows.map(|row| self.map(|column| column.at(&[row]).cloned()));
        rows.collect::<Option<_>>().map(Parts)
    }

    fn is_close_to(&self, expected: DVec4) -> bool {
        let allowed = TOLERANCE * expected.length();
        (0..).zip(expected.to_array()).all(|(index, expected)| {
            matches!(self.at(&[index]), Some(Number(own)) if (own - expected).abs() <= allowed)
        })
    }
}

/// An offset whose size is 0 moves nothing, whatever its direction.
fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// What a choice gives, whichever way it goes.
fn either(a: f64, b: f64) -> f64 {
    if a == b { a } else { UNKNOWN }
}

/// A vertex and the matrices that place it.
struct Trial {
    vertex: DVec3,
    model: DMat4,
    view: DMat4,
    projection: DMat4,
}

impl Trial {
    fn new(index: u32) -> Self {
        let mut count = f64::from(index * 100);
        let mut number = || {
            count += 1.0;
            (count * count).sin()
        };
        let vertex = DVec3::new(number(), number(), number());
        let mut matrix = || DMat4::from_cols_array(&std::array::from_fn(|_| number()));
        let affine = |matrix: DMat4| {
            DMat4 {
                w_axis: DVec4::W,
                ..matrix
            }
            .transpose()
        };
        Self {
            vertex,
            model: affine(matrix()),
            view: affine(matrix()),
            projection: matrix(),
        }
    }

    fn uniform(&self, member: &Member, constants: &[u8]) -> Option<Value> {
        let name = member.name.trim_start_matches(UNIFORM_PREFIX);
        Some(Value::matrix(match name {
            "lab_Model" => self.model,
            "lab_ModelInverse" => self.model.inverse(),
            "lab_View" => self.view,
            "lab_ViewInverse" => self.view.inverse(),
            "lab_Projection" => self.projection,
            "lab_ViewProjection" => self.projection * self.view,
            "lab_VertexToObject" => DMat4::IDENTITY,
            // The plain form's branch that is never taken gives this as the colour.
            "lab_Mask" => return Some(Value::vector([0.0; 4])),
            _ if matches!(member.shape, Shape::Floats) && uniforms::writer(name).is_none() => {
                let (floats, _) = constants.get(member.offset..member.end)?.as_chunks();
                let numbers = floats.iter().map(|bytes| f32::from_ne_bytes(*bytes).into());
                return match Value::vector(numbers) {
                    Parts(mut parts) if parts.len() == 1 => parts.pop(),
                    vector => Some(vector),
                };
            }
            _ => return None,
        }))
    }
}

/// Runs through the instructions once. A pointer to an input or a uniform stands for its value.
struct Evaluation<'a> {
    module: &'a Module,
    values: FxHashMap<u32, Value>,
    /// The uniform block's variable, and those of its members that are known.
    block: Option<(u32, Vec<Option<Value>>)>,
}

impl Evaluation<'_> {
    fn filled(&self, type_id: u32, number: f64) -> Option<Value> {
        match self.module.definition(type_id)? {
            (op::TYPE_FLOAT, _) => Some(Number(number)),
            (op::TYPE_VECTOR | op::TYPE_MATRIX, &[_, part, count]) => {
                Some(Parts(vec![self.filled(part, number)?; count as usize]))
            }
            _ => None,
        }
    }

    fn run(&mut self) {
        // What comes before the types has literals where the rest has a result type.
        let instructions = self.module.instructions.iter();
        for instruction in instructions.skip_while(|it| it.opcode != op::TYPE_FLOAT) {
            let is_type = (op::TYPE_INT..=op::TYPE_POINTER).contains(&instruction.opcode);
            if let &[type_id, id, ref operands @ ..] = &instruction.operands[..]
                && !is_type
                && self.module.definition(type_id).is_some()
                && let Some(value) = self
                    .result(instruction.opcode, type_id, operands)
                    .or_else(|| self.filled(type_id, UNKNOWN))
            {
                self.values.insert(id, value);
            }
        }
    }

    fn result(&self, opcode: u32, type_id: u32, operands: &[u32]) -> Option<Value> {
        let value = |index: usize| self.values.get(operands.get(index)?);
        let all = || operands.iter().map(|id| self.values.get(id));
        Some(match opcode {
            op::CONSTANT => self.filled(type_id, f32::from_bits(operands[0]).into())?,
            op::CONSTANT_NULL => self.filled(type_id, 0.0)?,
            op::LOAD | op::COPY_OBJECT | op::SIGNED_TO_FLOAT | op::UNSIGNED_TO_FLOAT => {
                value(0)?.clone()
            }
            op::ACCESS_CHAIN => self.pointee(operands[0], &operands[1..])?.clone(),
            op::CONSTANT_COMPOSITE | op::COMPOSITE_CONSTRUCT => {
                let parts = all().collect::<Option<Vec<_>>>()?.into_iter();
                Parts(match self.module.definition(type_id)?.0 {
                    op::TYPE_VECTOR => parts.flat_map(Value::parts).cloned().collect(),
                    _ => parts.cloned().collect(),
                })
            }
            op::COMPOSITE_EXTRACT => value(0)?.at(&operands[1..])?.clone(),
            op::COMPOSITE_INSERT => {
                let mut whole = value(1)?.clone();
                *whole.at_mut(&operands[2..])? = value(0)?.clone();
                whole
            }
            op::VECTOR_SHUFFLE => {
                let both = [value(0)?.parts(), value(1)?.parts()].concat();
                let pick = |index: &u32| {
                    both.get(*index as usize)
                        .cloned()
                        .unwrap_or(Number(UNKNOWN))
                };
                Parts(operands[2..].iter().map(pick).collect())
            }
            op::TRANSPOSE => value(0)?.transposed()?,
            op::FLOAT_NEGATE => value(0)?.zip(&Number(-1.0), product),
            op::FLOAT_ADD => value(0)?.zip(value(1)?, |a, b| a + b),
            op::FLOAT_SUBTRACT => value(0)?.zip(value(1)?, |a, b| a - b),
            op::FLOAT_MULTIPLY | op::VECTOR_TIMES_SCALAR | op::MATRIX_TIMES_SCALAR => {
                value(0)?.zip(value(1)?, product)
            }
            op::DOT | op::MATRIX_TIMES_VECTOR => value(0)?.weighted(value(1)?)?,
            op::VECTOR_TIMES_MATRIX => value(1)?.map(|column| column.weighted(value(0)?))?,
            op::MATRIX_TIMES_MATRIX => value(1)?.map(|column| value(0)?.weighted(column))?,
            op::SELECT => value(1)?.zip(value(2)?, either),
            // What comes round a loop has no value yet, so a loop's variables are unknown.
            op::PHI => all()
                .step_by(2)
                .try_fold(value(0)?.clone(), |a, b| Some(a.zip(b?, either)))?,
            _ => return None,
        })
    }

    fn pointee(&self, base: u32, indices: &[u32]) -> Option<&Value> {
        let path = indices
            .iter()
            .map(|id| Some(self.module.constant(*id)? as u32));
        let path = path.collect::<Option<Vec<_>>>()?;
        match (&self.block, &path[..]) {
            (Some((block, members)), [member, rest @ ..]) if *block == base => {
                members.get(*member as usize)?.as_ref()?.at(rest)
            }
            _ => self.values.get(&base)?.at(&path),
        }
    }
}

impl Module {
    /// Whether the position is projection * view * model * vertex, for any vertex and matrices.
    /// `constants` is the uniform block with the material's values in it.
    pub fn keeps_shape(&self, constants: &[u8]) -> bool {
        let stored = self.stored_in(self.built_in(BUILT_IN_POSITION));
        let passes = |trial: Trial| {
            let values = self.evaluate(&trial, self.at_location_0(storage::INPUT), constants);
            let expected = trial.projection * trial.view * trial.model * trial.vertex.extend(1.0);
            let is_expected = |id| values.get(id).is_some_and(|own| own.is_close_to(expected));
            stored.iter().all(is_expected)
        };
        !stored.is_empty() && (0..TRIALS).map(Trial::new).all(passes)
    }

    /// Which channels of a fragment stage's colour are 0, whatever its inputs and textures.
    pub fn zero_channels(&self, constants: &[u8]) -> [bool; 4] {
        let stored = self.stored_in(self.at_location_0(storage::OUTPUT));
        let values = self.evaluate(&Trial::new(0), None, constants);
        [0, 1, 2, 3].map(|channel| {
            let is_zero = |id| {
                matches!(
                    values.get(id).and_then(|it| it.at(&[channel])),
                    Some(Number(0.0))
                )
            };
            !stored.is_empty() && stored.iter().all(is_zero)
        })
    }

    /// The values that an output is given, or none if it is written in parts.
    fn stored_in(&self, output: Option<u32>) -> Vec<u32> {
        let output = output.filter(|&id| self.all(op::ACCESS_CHAIN).all(|chain| chain[2] != id));
        let stores = self.all(op::STORE).filter(|store| Some(store[0]) == output);
        stores.map(|store| store[1]).collect()
    }

    pub(super) fn at_location_0(&self, class: u32) -> Option<u32> {
        let variables = self.all(op::VARIABLE).filter(|it| it[2] == class);
        (variables.map(|variable| variable[1])).find(|&id| {
            self.after(op::DECORATE, &[id, decoration::LOCATION, 0])
                .is_some()
        })
    }

    /// `vertex` is the input that holds the trial's vertex.
    fn evaluate(
        &self,
        trial: &Trial,
        vertex: Option<u32>,
        constants: &[u8],
    ) -> FxHashMap<u32, Value> {
        let vertex = vertex.map(|id| (id, Value::vector(trial.vertex.to_array())));
        let block = self.resources().into_iter().find_map(|resource| {
            let ResourceKind::Block(members) = resource.kind else {
                return None;
            };
            let values = members
                .iter()
                .map(|member| trial.uniform(member, constants));
            Some((resource.id, values.collect()))
        });
        let mut evaluation = Evaluation {
            module: self,
            values: vertex.into_iter().collect(),
            block,
        };
        evaluation.run();
        evaluation.values
    }
}
