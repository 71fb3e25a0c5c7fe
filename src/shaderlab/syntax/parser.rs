//! Reads the nesting of Shader, Category, SubShader and Pass, handing state down as it goes.

use std::rc::Rc;

use super::commands::state_command;
use super::scanner::{Token, Tokens};
use super::{Code, Command, Entry, Pass, ShaderFile, SubShader, Tag, Tags, properties};
use crate::shaderlab::report::{File, Outcome, Place};

/// Each block copies what it inherits, and each pass is compiled.
const MOST_BLOCKS: usize = 256;
const MOST_COMMANDS: usize = 256;

/// The name after `Shader`, whether or not the rest of the file is sound.
pub fn declared_name(file: &Rc<File>) -> Option<String> {
    let mut tokens = Tokens::scan(file).ok()?;
    tokens.eat_word("Shader").then(|| tokens.quoted().ok())?
}

pub fn parse(file: &Rc<File>) -> Outcome<ShaderFile> {
    let mut tokens = Tokens::scan(file)?;
    let place = tokens.place();
    if !tokens.eat_word("Shader") {
        return Err(tokens.expected("`Shader`"));
    }
    let shader = ShaderFile {
        name: tokens.quoted()?,
        place,
        properties: Vec::new(),
        includes: Vec::new(),
        subshaders: Vec::new(),
        fallback: None,
        idle_commands: Vec::new(),
    };
    let mut parser = Parser {
        tokens,
        shader,
        blocks: 0,
    };
    parser.group(Scope::default())?;
    match parser.tokens.peek() {
        Token::End => Ok(parser.shader),
        _ => Err(parser
            .tokens
            .expected("nothing after the shader's last `}`")),
    }
}

/// What a block hands to the blocks that follow within it.
#[derive(Clone, Default)]
struct Scope {
    tags: Tags,
    name: Option<String>,
    commands: Vec<Rc<Command>>,
}

struct Parser {
    tokens: Tokens,
    shader: ShaderFile,
    blocks: usize,
}

impl Parser {
    fn count_block(&mut self) -> Outcome<()> {
        self.blocks += 1;
        if self.blocks > MOST_BLOCKS {
            let message = format!("a shader may have {MOST_BLOCKS} blocks and passes at most");
            return Err(self.tokens.place().fault(message));
        }
        Ok(())
    }

    fn open_block(&mut self) -> Outcome<()> {
        self.count_block()?;
        self.tokens.expect('{')
    }

    /// The body of the Shader or of a Category.
    fn group(&mut self, mut scope: Scope) -> Outcome<()> {
        self.open_block()?;
        let mut applied = scope.commands.len();
        while self.tokens.in_block() {
            let place = self.tokens.place();
            if let Some(code) = self.include() {
                self.shader.includes.push(code);
            } else if self.tokens.eat_word("Properties") {
                let properties = properties::block(&mut self.tokens)?;
                self.shader.properties.extend(properties);
            } else if self.tokens.eat_word("Category") {
                applied = scope.commands.len();
                self.group(scope.clone())?;
            } else if self.tokens.eat_word("SubShader") {
                applied = scope.commands.len();
                self.subshader(scope.clone())?;
            } else if self.tokens.eat_word("Fallback") {
                if !self.tokens.eat_word("Off") {
                    self.shader.fallback = Some((self.tokens.quoted()?, place));
                }
            } else if !self.editor_setting()? {
                self.setting(&mut scope)?;
            }
        }
        self.note_idle(&scope.commands[applied..]);
        Ok(())
    }

    fn editor_setting(&mut self) -> Outcome<bool> {
        let tokens = &mut self.tokens;
        if tokens.eat_word("CustomEditorForRenderPipeline") {
            tokens.quoted()?;
        } else if tokens.eat_word("Dependency") {
            tokens.quoted()?;
            tokens.expect('=')?;
        } else if !tokens.eat_word("CustomEditor") {
            return Ok(false);
        }
        tokens.quoted().map(|_| true)
    }

    fn subshader(&mut self, mut scope: Scope) -> Outcome<()> {
        self.open_block()?;
        let (mut includes, mut entries) = (Vec::new(), Vec::new());
        let mut applied = scope.commands.len();
        while self.tokens.in_block() {
            let place = self.tokens.place();
            if let Some(code) = self.include() {
                includes.push(code);
            } else if let Some(entry) = self.entry(&scope, place, &mut includes)? {
                applied = scope.commands.len();
                entries.push(entry);
            } else {
                self.setting(&mut scope)?;
            }
        }
        if !entries.is_empty() {
            self.note_idle(&scope.commands[applied..]);
        }
        self.shader.subshaders.push(SubShader {
            tags: scope.tags,
            includes,
            entries,
        });
        Ok(())
    }

    fn entry(
        &mut self,
        scope: &Scope,
        place: Place,
        includes: &mut Vec<Code>,
    ) -> Outcome<Option<Entry>> {
        Ok(Some(if let Some(program) = self.program() {
            self.count_block()?;
            pass_in(scope.clone(), place, Some(program))
        } else if self.tokens.eat_word("Pass") {
            self.pass(scope.clone(), place, includes)?
        } else if self.tokens.eat_word("UsePass") {
            self.count_block()?;
            Entry::Use(self.tokens.quoted()?, place)
        } else if self.tokens.eat_word("GrabPass") {
            self.open_block()?;
            while self.tokens.in_block() {
                if self.tokens.quoted().is_err() {
                    self.setting(&mut Scope::default())?;
                }
            }
            Entry::Grab(place)
        } else {
            return Ok(None);
        }))
    }

    fn pass(&mut self, mut scope: Scope, place: Place, includes: &mut Vec<Code>) -> Outcome<Entry> {
        self.open_block()?;
        let mut program = None;
        while self.tokens.in_block() {
            if let Some(code) = self.include() {
                includes.push(code);
            } else if let Some(code) = self.program() {
                if program.is_some() {
                    return Err(code.place.fault("a Pass has one program at most"));
                }
                program = Some(code);
            } else {
                self.setting(&mut scope)?;
            }
        }
        Ok(pass_in(scope, place, program))
    }

    /// What may stand in a block of any kind.
    fn setting(&mut self, scope: &mut Scope) -> Outcome<()> {
        let tokens = &mut self.tokens;
        if tokens.eat_word("Tags") {
            tokens.expect('{')?;
            while tokens.in_block() {
                let place = tokens.place();
                let key = tokens.quoted()?;
                tokens.expect('=')?;
                let value = tokens.quoted().or_else(|_| tokens.word("a tag's value"))?;
                scope.tags.0.push(Rc::new(Tag { key, value, place }));
            }
        } else if tokens.eat_word("Name") {
            scope.name = Some(tokens.quoted()?);
        } else if tokens.eat_word("PackageRequirements") {
            tokens.skip_block()?;
        } else if scope.commands.len() == MOST_COMMANDS {
            return Err(tokens
                .place()
                .fault(format!("a pass may have {MOST_COMMANDS} commands at most")));
        } else {
            scope.commands.push(Rc::new(state_command(tokens)?));
        }
        Ok(())
    }

    fn include(&mut self) -> Option<Code> {
        let Token::Include(code) = self.tokens.peek().clone() else {
            return None;
        };
        self.tokens.next();
        Some(code)
    }

    fn program(&mut self) -> Option<Code> {
        let Token::Program(code) = self.tokens.peek().clone() else {
            return None;
        };
        self.tokens.next();
        Some(code)
    }

    fn note_idle(&mut self, commands: &[Rc<Command>]) {
        let first = commands.iter().find(|command| command.name != "LOD");
        let place = first.map(|command| command.place.clone());
        self.shader.idle_commands.extend(place);
    }
}

fn pass_in(scope: Scope, place: Place, program: Option<Code>) -> Entry {
    Entry::Pass(Pass {
        place,
        name: scope.name,
        tags: scope.tags,
        commands: scope.commands,
        program,
    })
}
