// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_stage::{Analysis, Axis, Block, Built, Day, Figure, Finding, Form, Joined, LiveEvent, LiveInput, LiveStage, MemoryDay, ParameterError, Parameters, Plot, Plugin, Run, Section, Series, Severity, Stage, StageError, Stream, Table, flags, names, spoken_duration, units};
fn _Analysis_shape(it: Analysis) { match &it { Analysis { tables, series, section, findings, .. } => types!(tables: Vec<Table>, series: Vec<Series>, section: Section, findings: Vec<instep_model::Finding>) } }
const _: fn(Section) -> Analysis = Analysis::new;
fn _Analysis_is(it: Analysis) -> impl AutoTraits + Clone + Debug + Default + PartialEq { it }
fn _Axis_new(a: impl Into<String>) -> Axis { Axis::new(a) }
const _: fn() -> Axis = Axis::time;
fn _Axis_of_categories(a: impl IntoIterator<Item = impl Into<String>>) -> Axis { Axis::of_categories(a) }
const _: fn(Axis) -> Axis = Axis::log;
const _: fn(Axis, f64, f64) -> Axis = Axis::between;
fn _Axis_is(it: Axis) -> impl AutoTraits + Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize { it }
fn _Block_shape(it: Block) { match &it { Block::Heading(_0) => types!(_0: String), Block::Text(_0) => types!(_0: String), Block::Caption(_0) => types!(_0: String), Block::Figures(_0) => types!(_0: Vec<Figure>), Block::Table { columns, rows, .. } => types!(columns: Vec<String>, rows: Vec<Vec<String>>), Block::Matrix { columns, rows, decimals, .. } => types!(columns: Vec<String>, rows: Vec<(String, Vec<Option<f64>>)>, decimals: u8), Block::Plots(_0) => types!(_0: Vec<Plot>), _ => {} } }
fn _Block_is(it: Block) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Built_shape(it: Built) { match &it { Built { stage, parameters, .. } => types!(stage: Box<dyn Stage>, parameters: serde_json::Value) } }
fn _Built_is(it: Built) -> impl Send + Sync + Unpin { it }
fn _Day_is<This: Day>(it: This) -> impl Sync { it }
fn _Day_patient<This: Day>(a: &This) -> &str { <This as Day>::patient(a) }
fn _Day_date<This: Day>(a: &This) -> &str { <This as Day>::date(a) }
fn _Day_timezone<This: Day>(a: &This) -> &str { <This as Day>::timezone(a) }
fn _Day_streams<This: Day>(a: &This) -> &[Stream] { <This as Day>::streams(a) }
fn _Day_runs<This: Day>(a: &This, b: &str, c: &str, d: Form) -> Result<Vec<Run>, StageError> { <This as Day>::runs(a, b, c, d) }
fn _Day_worn_runs<This: Day>(a: &This, b: &str, c: &str, d: Form) -> Result<Vec<Run>, StageError> { <This as Day>::worn_runs(a, b, c, d) }
fn _Day_stream<'this, This: Day>(a: &'this This, b: &str, c: &str) -> Option<&'this Stream> { <This as Day>::stream(a, b, c) }
fn _Day_shape(it: &dyn Day) {  }
impl<This> Day for super::Implementor<(This,)> where Self: Sync {
    fn patient(self: &Self) -> &str { panic!() }
    fn date(self: &Self) -> &str { panic!() }
    fn timezone(self: &Self) -> &str { panic!() }
    fn streams(self: &Self) -> &[Stream] { panic!() }
    fn runs(self: &Self, _: &str, _: &str, _: Form) -> Result<Vec<Run>, StageError> { panic!() }
}
fn _Day_is_2(it: MemoryDay) -> impl Day { it }
fn _Figure_shape(it: Figure) { match &it { Figure { label, value, .. } => types!(label: String, value: String) } }
fn _Figure_is(it: Figure) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Finding_shape(it: Finding) -> instep_model::Finding { it }
fn _Form_shape(it: Form) { match &it { Form::Synchronised => {}, Form::Recombined => {}, Form::Native => {}, Form::Unfiltered { rate_hz } => types!(rate_hz: u32), _ => {} } }
fn _Form_is(it: Form) -> impl AutoTraits + Clone + Copy + Debug + Eq + PartialEq { it }
fn _Joined_shape(it: Joined) { match &it { Joined { runs, unsynchronised_s, .. } => types!(runs: Vec<Run>, unsynchronised_s: f64) } }
fn _Joined_read<'a>(a: &dyn Day, b: impl IntoIterator<Item = (&'a str, &'a str)>, c: Form, d: Option<f32>) -> Result<Joined, StageError> { Joined::read(a, b, c, d) }
fn _Joined_is(it: Joined) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _LiveEvent_shape(it: LiveEvent) { match &it { LiveEvent { name, time, values, texts, .. } => types!(name: String, time: f64, values: std::collections::BTreeMap<String, f64>, texts: std::collections::BTreeMap<String, String>) } }
fn _LiveEvent_STEP() -> &'static str { const { LiveEvent::STEP } }
fn _LiveEvent_FREEZE_START() -> &'static str { const { LiveEvent::FREEZE_START } }
fn _LiveEvent_FREEZE_END() -> &'static str { const { LiveEvent::FREEZE_END } }
fn _LiveEvent_new(a: impl Into<String>, b: f64) -> LiveEvent { LiveEvent::new(a, b) }
fn _LiveEvent_with(a: LiveEvent, b: impl Into<String>, c: f64) -> LiveEvent { LiveEvent::with(a, b, c) }
fn _LiveEvent_with_text(a: LiveEvent, b: impl Into<String>, c: impl Into<String>) -> LiveEvent { LiveEvent::with_text(a, b, c) }
fn _LiveEvent_is(it: LiveEvent) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _LiveInput_shape(it: LiveInput) { match &it { LiveInput { streams, form, .. } => types!(streams: Vec<(String, String)>, form: Form) } }
fn _LiveInput_new(a: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>, b: Form) -> LiveInput { LiveInput::new(a, b) }
fn _LiveInput_is(it: LiveInput) -> impl AutoTraits + Clone + Debug + Eq + PartialEq { it }
fn _LiveStage_is<This: LiveStage>(it: This) -> impl Send { it }
fn _LiveStage_input<This: LiveStage>(a: &This) -> LiveInput { <This as LiveStage>::input(a) }
fn _LiveStage_push<This: LiveStage>(a: &mut This, b: f64, c: &[f32], d: &mut Vec<LiveEvent>) { <This as LiveStage>::push(a, b, c, d) }
fn _LiveStage_end_run<This: LiveStage>(a: &mut This, b: &mut Vec<LiveEvent>) { <This as LiveStage>::end_run(a, b) }
fn _LiveStage_shape(it: &dyn LiveStage) {  }
impl<This> LiveStage for super::Implementor<(This,)> where Self: Send {
    fn input(self: &Self) -> LiveInput { panic!() }
    fn push(self: &mut Self, _: f64, _: &[f32], _: &mut Vec<LiveEvent>) { panic!() }
    fn end_run(self: &mut Self, _: &mut Vec<LiveEvent>) { panic!() }
}
fn _MemoryDay_new(a: impl Into<String>, b: impl Into<String>) -> MemoryDay { MemoryDay::new(a, b) }
const _: fn(&mut MemoryDay, &str, &str, Run) = MemoryDay::add;
fn _MemoryDay_is(it: MemoryDay) -> impl AutoTraits + Clone + Debug { it }
fn _ParameterError_shape(it: ParameterError) { match &it { ParameterError { key, message, fix, .. } => types!(key: String, message: String, fix: String) } }
fn _ParameterError_new(a: impl Into<String>, b: impl Into<String>, c: impl Into<String>) -> ParameterError { ParameterError::new(a, b, c) }
fn _ParameterError_is(it: ParameterError) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error { it }
fn _Parameters_is<This: Parameters>(it: This) -> impl Serialize + DeserializeOwned + JsonSchema { it }
fn _Parameters_KIND<This: Parameters>() -> &'static str { const { <This as Parameters>::KIND } }
fn _Parameters_build<This: Parameters>(a: &mut This, b: &Path) -> Result<Box<dyn Stage>, ParameterError> { <This as Parameters>::build(a, b) }
impl<This> Parameters for super::Implementor<(This,)> where Self: Serialize + DeserializeOwned + JsonSchema {
    const KIND: &'static str = panic!();
    fn build(self: &mut Self, _: &Path) -> Result<Box<dyn Stage>, ParameterError> { panic!() }
}
fn _Plot_new(a: impl Into<String>, b: Axis, c: Axis) -> Plot { Plot::new(a, b, c) }
fn _Plot_line(a: Plot, b: impl Into<String>, c: impl IntoIterator<Item = (f64, f64)>) -> Plot { Plot::line(a, b, c) }
fn _Plot_dots(a: Plot, b: impl Into<String>, c: impl IntoIterator<Item = (f64, f64)>) -> Plot { Plot::dots(a, b, c) }
fn _Plot_bars(a: Plot, b: impl Into<String>, c: impl IntoIterator<Item = (f64, f64, f64)>) -> Plot { Plot::bars(a, b, c) }
fn _Plot_spans(a: Plot, b: impl Into<String>, c: impl IntoIterator<Item = (f64, f64)>) -> Plot { Plot::spans(a, b, c) }
fn _Plot_level(a: Plot, b: impl Into<String>, c: f64) -> Plot { Plot::level(a, b, c) }
const _: fn(Plot, u16) -> Plot = Plot::with_height;
fn _Plot_is(it: Plot) -> impl AutoTraits + Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize { it }
const fn _Plugin_of<P: Parameters>() -> Plugin { Plugin::of::<P>() }
const _: fn(&Plugin) -> &'static str = Plugin::kind;
const _: fn(&Plugin) -> serde_json::Value = Plugin::schema;
const _: fn(&Plugin, serde_json::Value, &Path) -> Result<Built, ParameterError> = Plugin::build;
fn _Plugin_is(it: Plugin) -> impl AutoTraits + Clone + Copy + Debug { it }
const _: fn(f64, f64, usize, Vec<f32>) -> Run = Run::new;
const _: fn(Run, Vec<u16>, Vec<f32>) -> Run = Run::with_quality;
const _: fn(&Run) -> usize = Run::len;
const _: fn(&Run) -> bool = Run::is_empty;
const _: fn(&Run) -> f64 = Run::rate_hz;
const _: fn(&Run) -> usize = Run::channels;
const _: fn(&Run, usize) -> f64 = Run::time;
const _: fn(&Run) -> f64 = Run::duration_s;
const _: fn(&Run, f64, f64) -> std::ops::Range<usize> = Run::rows_between;
const _: fn(&Run) -> &[f32] = Run::values;
fn _Run_rows(a: &Run) -> impl ExactSizeIterator<Item = &[f32]> + Clone { Run::rows(a) }
const _: fn(&Run) -> &[u16] = Run::flags;
const _: fn(&Run) -> &[f32] = Run::sync_uncertainty_s;
const _: fn(&Run, std::ops::Range<usize>) -> Run = Run::part;
const _: fn(Run, u16) -> Vec<Run> = Run::without;
fn _Run_keep(a: Run, b: impl Fn(&Run, usize) -> bool) -> Vec<Run> { Run::keep(a, b) }
const _: fn(&[Run], &[Run]) -> Vec<Run> = Run::side_by_side;
fn _Run_is(it: Run) -> impl AutoTraits + Clone + Debug + PartialEq { it }
fn _Section_shape(it: Section) { match &it { Section { title, blocks, .. } => types!(title: String, blocks: Vec<Block>) } }
fn _Section_new(a: impl Into<String>) -> Section { Section::new(a) }
fn _Section_heading<'this>(a: &'this mut Section, b: impl Into<String>) -> &'this mut Section { Section::heading(a, b) }
fn _Section_text<'this>(a: &'this mut Section, b: impl Into<String>) -> &'this mut Section { Section::text(a, b) }
fn _Section_caption<'this>(a: &'this mut Section, b: impl Into<String>) -> &'this mut Section { Section::caption(a, b) }
fn _Section_figures<'this>(a: &'this mut Section, b: impl IntoIterator<Item = (impl Into<String>, impl Display)>) -> &'this mut Section { Section::figures(a, b) }
fn _Section_table<'this>(a: &'this mut Section, b: impl IntoIterator<Item = impl Into<String>>, c: impl IntoIterator<Item = Vec<String>>) -> &'this mut Section { Section::table(a, b, c) }
fn _Section_matrix<'this>(a: &'this mut Section, b: impl IntoIterator<Item = impl Into<String>>, c: impl IntoIterator<Item = (String, Vec<f64>)>, d: u8) -> &'this mut Section { Section::matrix(a, b, c, d) }
fn _Section_plots<'this>(a: &'this mut Section, b: impl IntoIterator<Item = Plot>) -> &'this mut Section { Section::plots(a, b) }
fn _Section_is(it: Section) -> impl AutoTraits + Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize { it }
fn _Series_new(a: impl Into<String>, b: impl Into<String>, c: impl IntoIterator<Item = impl Into<String>>) -> Series { Series::new(a, b, c) }
const _: fn(&mut Series, f64, &[f32]) = Series::push;
const _: fn(&Series) -> &str = Series::name;
const _: fn(&Series) -> &str = Series::unit;
const _: fn(&Series) -> &[String] = Series::channels;
const _: fn(&Series) -> &[f64] = Series::times;
const _: fn(&Series) -> &[f32] = Series::values;
fn _Series_is(it: Series) -> impl AutoTraits + Clone + Debug + DeserializeOwned + PartialEq + Serialize { it }
fn _Severity_shape(it: Severity) -> instep_model::Severity { it }
fn _Stage_is<This: Stage>(it: This) -> impl Send + Sync { it }
fn _Stage_analyse<This: Stage>(a: &This, b: &dyn Day) -> Result<Analysis, StageError> { <This as Stage>::analyse(a, b) }
fn _Stage_inputs<This: Stage>(a: &This) -> Vec<PathBuf> { <This as Stage>::inputs(a) }
fn _Stage_live<This: Stage>(a: &This, b: &[Stream]) -> Option<Result<Box<dyn LiveStage>, StageError>> { <This as Stage>::live(a, b) }
fn _Stage_shape(it: &dyn Stage) {  }
impl<This> Stage for super::Implementor<(This,)> where Self: Send + Sync {
    fn analyse(self: &Self, _: &dyn Day) -> Result<Analysis, StageError> { panic!() }
}
fn _StageError_new(a: impl Into<String>) -> StageError { StageError::new(a) }
fn _StageError_is(it: StageError) -> impl AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error { it }
fn _Stream_shape(it: Stream) { match &it { Stream { device, name, unit, channels, .. } => types!(device: String, name: String, unit: String, channels: Vec<String>) } }
fn _Stream_new(a: impl Into<String>, b: impl Into<String>, c: impl Into<String>, d: impl IntoIterator<Item = impl Into<String>>) -> Stream { Stream::new(a, b, c, d) }
fn _Stream_is(it: Stream) -> impl AutoTraits + Clone + Debug + Eq + PartialEq { it }
fn _Table_new(a: impl Into<String>) -> Table { Table::new(a) }
fn _Table_numbers(a: Table, b: impl Into<String>, c: usize, d: impl IntoIterator<Item = f64>) -> Table { Table::numbers(a, b, c, d) }
fn _Table_texts(a: Table, b: impl Into<String>, c: impl IntoIterator<Item = impl Display>) -> Table { Table::texts(a, b, c) }
const _: fn(&Table) -> &str = Table::name;
const _: for<'this> fn(&'this Table, &str) -> Option<&'this [f64]> = Table::numbers_in;
const _: for<'this> fn(&'this Table, &str) -> Option<&'this [String]> = Table::texts_in;
const _: fn(&Table) -> Result<Vec<u8>, StageError> = Table::to_csv;
fn _Table_is(it: Table) -> impl AutoTraits + Clone + Debug + PartialEq { it }
const _: fn(f64) -> String = spoken_duration;
