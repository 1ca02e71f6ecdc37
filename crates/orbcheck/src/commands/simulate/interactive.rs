//! `simulate --interactive`: the user picks each step from a menu.

use orbcheck_analysis::simulate::{Choice, Condition, Simulator};
use orbcheck_console::output;
use orbcheck_driver::Error;
use orbcheck_model::{Model, Trace, VarKind};
use orbcheck_report::escape::terminal;

use super::batch::no_state_at;

/// The most choices in a menu, so that one digit picks any.
const MAX_CHOICES: usize = 9;

const HELP: &str = "Type the number of a choice, nothing for a random one, a condition such as `x > 2` to \
                    narrow the choices, `:back` or `:quit`.\n";

/// What the user asks for at the prompt.
enum Action {
    /// The menu's entry at this index, counted from 0.
    Take(usize),
    TakeRandom,
    /// Offer only the choices that meet this condition.
    Narrow(Box<Condition>),
    Back,
    Quit,
}

struct MenuEntry {
    text: String,
    choice: Choice,
}

/// Extends the simulator's run until the user quits or standard input ends.
pub fn run(simulator: &mut Simulator, model: &Model) -> Result<(), Error> {
    output::print(HELP)?;
    let mut next_condition: Option<Box<Condition>> = None;
    loop {
        // A condition lasts for one menu.
        let condition = next_condition.take();
        let condition = condition.as_deref();
        let step = simulator.trace()?.states.len();
        let mut menu = show_menu(simulator, model, step, condition)?;
        match prompt(simulator, step, menu.len())? {
            Action::Take(index) => simulator.take(menu.remove(index).choice),
            Action::TakeRandom => _ = simulator.step(condition)?,
            Action::Narrow(narrower) => next_condition = Some(narrower),
            Action::Back => {
                let states = simulator.trace()?.states[..step.saturating_sub(1)].to_vec();
                simulator.resume(Trace {
                    states,
                    loop_start: None,
                    left_out: Vec::new(),
                });
            }
            Action::Quit => return output::print("\n"),
        }
    }
}

/// Asks until it gets an answer that it understands.
fn prompt(simulator: &Simulator, step: usize, choice_count: usize) -> Result<Action, Error> {
    loop {
        output::print(format!("step {step}> "))?;
        let Some(line) = std::io::stdin().lines().next() else {
            return Ok(Action::Quit);
        };
        let line = line.map_err(|why| Error::usage(format!("cannot read the answer: {why}")))?;
        let answer = line.trim();
        match (answer, answer.parse::<usize>()) {
            (":quit" | ":q", _) => return Ok(Action::Quit),
            (":back" | ":b", _) => return Ok(Action::Back),
            ("", _) => return Ok(Action::TakeRandom),
            (_, Ok(number)) if (1..=choice_count).contains(&number) => {
                return Ok(Action::Take(number - 1));
            }
            (_, Ok(_)) => output::print(HELP)?,
            _ if answer.starts_with([':', '?']) => output::print(HELP)?,
            _ => match simulator.condition(answer) {
                Ok(condition) => return Ok(Action::Narrow(Box::new(condition))),
                Err(error) => output::note(&error.to_string()),
            },
        }
    }
}

/// Prints some ways to go on, and returns them in the order shown.
fn show_menu(
    simulator: &mut Simulator,
    model: &Model,
    step: usize,
    condition: Option<&Condition>,
) -> Result<Vec<MenuEntry>, Error> {
    // The extra one tells whether there are more.
    let choices = simulator.choices(MAX_CHOICES + 1, condition)?;
    let has_more = choices.len() > MAX_CHOICES;
    let mut menu: Vec<_> = choices
        .into_iter()
        .take(MAX_CHOICES)
        .map(|choice| MenuEntry {
            text: choice_text(model, &choice),
            choice,
        })
        .collect();
    menu.sort_by(|a, b| a.text.cmp(&b.text));

    let mut text = String::new();
    for (number, entry) in (1..).zip(&menu) {
        text += &format!("  {number}) {}\n", entry.text);
    }
    if has_more {
        text += "  and more, which a condition can pick\n";
    } else if menu.is_empty() {
        let qualifier = if condition.is_some() {
            " that meets the condition"
        } else {
            ""
        };
        text += &format!("  {}{qualifier}\n", no_state_at(step));
    }
    output::print(text)?;
    Ok(menu)
}

/// A step's inputs and the variables that it changes, or every variable of an initial state.
fn choice_text(model: &Model, choice: &Choice) -> String {
    let is_step = choice.rows.len() > 1;
    let source = &choice.rows[0];
    let target = &choice.rows[choice.rows.len() - 1];
    let mut entries = Vec::new();
    for (var, (before, after)) in model.vars.iter().zip(source.iter().zip(target)) {
        let name = &var.name;
        if var.kind == VarKind::Input {
            if is_step {
                entries.push(format!("input {name} = {}", before.to_text(&model.symbols)));
            }
        } else if !is_step || before != after {
            entries.push(format!("{name} = {}", after.to_text(&model.symbols)));
        }
    }
    if entries.is_empty() {
        "no change".into()
    } else {
        terminal(&entries.join(", ")).into_owned()
    }
}
