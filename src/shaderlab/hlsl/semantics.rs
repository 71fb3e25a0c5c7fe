//! Flattens an entry function's parameters and result into vectors, each with its semantic.

use std::fmt;

use super::condition;
use super::dialect::Numeric;
use super::items::{Declaration, Function};
use super::unit::Unit;
use crate::shaderlab::report::{Outcome, Place};

const MOST_LEAVES: usize = 128;
const DEEPEST_STRUCT: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Semantic {
    /// In upper case.
    pub name: String,
    pub index: usize,
}

impl Semantic {
    fn read(text: &str) -> Self {
        let name = text.trim_end_matches(|c: char| c.is_ascii_digit());
        Self {
            name: name.to_ascii_uppercase(),
            index: text[name.len()..].parse::<u16>().unwrap_or(0).into(),
        }
    }

    pub fn is_position(&self) -> bool {
        matches!(&*self.name, "SV_POSITION" | "POSITION") && self.index == 0
    }
}

impl fmt::Display for Semantic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, self.index)
    }
}

#[derive(Clone, Debug)]
pub struct Leaf {
    /// The expression that names it in the entry point that we write.
    pub path: String,
    pub numeric: Numeric,
    /// Where the author gave none, it is made from the name, as Cg did.
    pub semantic: Semantic,
    pub interpolation: &'static str,
    pub place: Place,
}

impl Leaf {
    /// A statement that sets it from a vector of four.
    pub fn set_from(&self, four: &str) -> String {
        format!("{} = {};\n", self.path, narrowed(four, self.numeric))
    }

    /// Its value as a vector of four, filled up as a vertex attribute is.
    pub fn widened(&self) -> String {
        let filling = ["", ", 0, 0, 1", ", 0, 1", ", 1", ""][self.numeric.width];
        let scalar = if self.numeric.scalar == "bool" {
            "int"
        } else {
            self.numeric.scalar
        };
        format!("{scalar}4({}{filling})", self.path)
    }
}

pub fn narrowed(four: &str, to: Numeric) -> String {
    format!("{}({four}.{})", to.vector_name(), &"xyzw"[..to.width])
}

/// A call of the author's function, with what goes into it and what comes out.
pub struct Call {
    pub declarations: String,
    pub statement: String,
    pub inputs: Vec<Leaf>,
    pub outputs: Vec<Leaf>,
}

impl Call {
    /// A result with no semantic has `result_semantic`.
    pub fn of(function: &Function, unit: &Unit, result_semantic: &str) -> Outcome<Self> {
        let (mut inputs, mut outputs) = (Flattener::new(unit), Flattener::new(unit));
        let (mut declarations, mut arguments) = (String::new(), Vec::new());
        for (index, parameter) in function.parameters.iter().enumerate() {
            let (name, type_name) = (format!("lab_argument{index}"), &parameter.type_name);
            declarations += &match super::token::spelling(&parameter.dimensions).as_str() {
                "" => format!("{type_name} {name} = ({type_name})0;\n"),
                dimensions => format!("{type_name} {name}{dimensions};\n"),
            };
            if !parameter.is("out") || parameter.is("in") {
                inputs.add(&name, parameter, None, 0)?;
            }
            if parameter.is("out") || parameter.is("inout") {
                outputs.add(&name, parameter, None, 0)?;
            }
            arguments.push(name);
        }
        let mut result = function.result.clone();
        let mut statement = format!("{}({});\n", result.name.text, arguments.join(", "));
        if result.type_name != "void" {
            statement = format!("{} lab_result = {statement}", result.type_name);
            result.name = result.name.with_text(result_semantic);
            outputs.add("lab_result", &result, None, 0)?;
        }
        Ok(Self {
            declarations,
            statement,
            inputs: inputs.leaves,
            outputs: outputs.leaves,
        })
    }
}

struct Flattener<'a> {
    unit: &'a Unit,
    leaves: Vec<Leaf>,
    steps: usize,
}

impl<'a> Flattener<'a> {
    fn new(unit: &'a Unit) -> Self {
        Self {
            unit,
            leaves: Vec::new(),
            steps: 0,
        }
    }

    /// A semantic on a struct, array or matrix counts up through its parts. `outer` holds it, and
    /// how many leaves there were when it began.
    fn add(
        &mut self,
        path: &str,
        declaration: &Declaration,
        outer: Option<&(Semantic, usize)>,
        depth: usize,
    ) -> Outcome<()> {
        let place = &declaration.name.place;
        let begun = self.leaves.len();
        let own = declaration
            .semantic
            .as_ref()
            .map(|s| (Semantic::read(&s.text), begun));
        let by_name = (Semantic::read(&declaration.name.text), begun);
        let semantic = own.as_ref().or(outer);
        for path in elements(path, declaration)? {
            self.steps += 1;
            if self.steps > MOST_LEAVES || depth > DEEPEST_STRUCT {
                return Err(place.fault("too many values pass in or out of this stage"));
            }
            if let Some(fields) = self.unit.fields(&declaration.type_name) {
                for field in fields {
                    self.add(
                        &format!("{path}.{}", field.name.text),
                        field,
                        semantic,
                        depth + 1,
                    )?;
                }
            } else {
                self.add_numeric(path, declaration, semantic.unwrap_or(&by_name))?;
            }
        }
        Ok(())
    }

    fn add_numeric(
        &mut self,
        path: String,
        declaration: &Declaration,
        (first, begun): &(Semantic, usize),
    ) -> Outcome<()> {
        let Declaration {
            type_name, name, ..
        } = declaration;
        let unknown = || {
            name.place.fault(format!(
                "`{type_name}` is not a type that a stage can take or give"
            ))
        };
        let numeric = Numeric::of(self.unit.resolve(type_name)).ok_or_else(unknown)?;
        let modes = ["nointerpolation", "noperspective", "centroid"];
        let interpolation = match numeric.scalar {
            "float" => modes
                .into_iter()
                .find(|mode| declaration.is(mode))
                .unwrap_or(""),
            _ => "nointerpolation",
        };
        let paths = match numeric.rows {
            Some(rows) => (0..rows).map(|row| format!("{path}[{row}]")).collect(),
            None => vec![path],
        };
        for path in paths {
            self.leaves.push(Leaf {
                path,
                numeric,
                semantic: Semantic {
                    name: first.name.clone(),
                    index: first.index + self.leaves.len() - begun,
                },
                interpolation,
                place: name.place.clone(),
            });
        }
        Ok(())
    }
}

fn elements(path: &str, declaration: &Declaration) -> Outcome<Vec<String>> {
    let [_, size @ .., _] = &declaration.dimensions[..] else {
        return Ok(vec![path.into()]);
    };
    let unsized_array = || {
        declaration
            .name
            .place
            .refuses("an array between stages whose size is not a number")
    };
    let length = condition::constant(size).ok_or_else(unsized_array)?;
    Ok((0..length)
        .map(|index| format!("{path}[{index}]"))
        .collect())
}
