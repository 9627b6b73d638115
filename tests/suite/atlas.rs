#[path = "../../atlas/ledger.rs"]
mod ledger;
#[path = "../../atlas/page.rs"]
mod page;

use catcomb::{Limits, Rules, SearchStatus, find, reduce};
use ledger::{Ledger, Status};

const LEDGER: &str = include_str!("../../atlas/ledger.tsv");

#[test]
fn every_program_of_the_ledger_has_its_words_effect() {
    let (rules, limits) = (Rules::builtin(), Limits::default());
    for entry in Ledger::read(LEDGER).unwrap().entries {
        let ((goal, base), mut options) = (entry.problem(&rules).unwrap(), entry.options());
        if entry.status == Status::None {
            options.max_size = Some(8);
            let found = find(&goal, &base, &rules, &options, &limits, &mut |_| {}).unwrap();
            assert_eq!(found.status, SearchStatus::None, "{entry:?}");
        }
        assert_eq!(entry.status == Status::Proved, entry.size() == Some(entry.bound), "{entry:?}");
        let Some(program) = &entry.program else { continue };
        let effect = goal.effect(&rules, options.quotations, &limits).unwrap();
        let result = reduce(&effect.inputs().then(program), &rules, options.quotations, &limits);
        assert_eq!(&result.unwrap().term, effect.body(), "{entry:?}");
        assert!(program.words().all(|word| base.words().contains(word)), "{entry:?}");
        let highest = entry.within_steps.map_or(entry.bound, |(bound, _)| bound);
        assert!(entry.size() >= Some(highest) && highest >= entry.bound, "{entry:?}");
    }
}

#[test]
fn the_page_is_the_ledgers() {
    let ledger = Ledger::read(LEDGER).unwrap();
    assert_eq!(ledger.text().unwrap(), LEDGER);
    assert!(
        page::page(&ledger).unwrap() == include_str!("../../docs/reference/atlas.md"),
        "run `cargo run --example atlas`"
    );
}
