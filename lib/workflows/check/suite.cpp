#include "workflows/check/suite.h"

#include <fmt/format.h>

#include <map>
#include <set>
#include <span>

#include "core/base/encoding.h"
#include "core/platform/glob_match.h"
#include "core/settings/table.h"
#include "core/settings/toml_file.h"
#include "ssao/error.h"
#include "workflows/batch/file_names.h"
#include "workflows/check/scene_patterns.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

constexpr int kMaxSuiteViews = 1000;

/// A [[case]] or the [defaults] as the file has them, before `scenes` and `views` are expanded.
struct CaseTable {
  SuiteCase common;
  std::optional<std::vector<fs::path>> scenes;  ///< Patterns that start from the suite's folder.
  std::vector<fs::path> skipped;
};

std::vector<fs::path> readPatterns(const TomlFile& toml, const TomlValue& entry) {
  std::vector<fs::path> patterns;
  for (const TomlValue& item : entry.kind == TomlValue::Kind::Array ? entry.items : std::vector{entry}) {
    if (toml.scalar(item).empty())
      toml.fail(item, fmt::format("'{}' must not hold an empty name", entry.key));
    patterns.emplace_back(replaceAll(item.text, "\\", "/"));
  }
  return patterns;
}

/// Returns the rectangles of `ignore` as text. Each is a string or an array of numbers, and there may be a
/// list.
std::vector<std::string> readRectangles(const TomlFile& toml, const TomlValue& entry) {
  if (entry.kind != TomlValue::Kind::Array) return {toml.scalar(entry)};
  const bool isOne = !entry.items.empty() && parseNumber(entry.items[0].text);
  std::vector<std::string> texts;
  for (const TomlValue& item : entry.items) {
    const std::vector<std::string> inner =
        isOne ? std::vector{toml.scalar(item)} : readRectangles(toml, item);
    texts.insert(texts.end(), inner.begin(), inner.end());
  }
  return isOne ? std::vector{join(texts, ",")} : texts;
}

/// Reads a key that says how the pictures are judged, or how many views there are. Returns false for any
/// other.
bool readCheckingEntry(const TomlFile& toml, const TomlValue& entry, SuiteCase& target) {
  std::vector<std::string> values;
  if (entry.key == "ignore") {
    target.rules.ignoredRects.clear();  // A case's list replaces that of the defaults.
    values = readRectangles(toml, entry);
  } else if (entry.key == "mask") {
    values = {toml.scalar(entry) == "none" ? "" : toml.path(entry).string()};
  } else if (isToleranceKey(entry.key) || entry.key == "views" || entry.key == "fail-on-scene-change") {
    values = {toml.scalar(entry)};
  } else {
    return false;
  }
  try {
    if (entry.key == "views")
      target.viewCount = syntax::integer(1, kMaxSuiteViews).read(entry.key, values[0]);
    if (entry.key == "fail-on-scene-change")
      target.failsOnSceneChange = syntax::onOff().read(entry.key, values[0]);
    for (const std::string& value : values) setComparisonRule(target.rules, entry.key, value);
  } catch (const UsageError& error) {
    toml.fail(entry, std::string_view(error.what()).substr(2));  // Drops the "--" before the flag's name.
  }
  return true;
}

void readCaseEntry(const TomlFile& toml, const TomlValue& entry, CaseTable& table) {
  SuiteCase& target = table.common;
  if (entry.key == "scene") {
    target.scene = toml.path(entry);
    table.scenes.reset();
  } else if (entry.key == "scenes") {
    table.scenes = readPatterns(toml, entry);
  } else if (entry.key == "skip") {
    table.skipped = readPatterns(toml, entry);
  } else if (entry.key == "format") {
    target.format = toml.scalar(entry);
    if (target.format != "png" && target.format != "exr") toml.fail(entry, "format must be png or exr");
  } else if (!readCheckingEntry(toml, entry, target)) {
    std::vector<std::string> others = {
        "name", "scene", "scenes", "skip", "views", "format", "fail-on-scene-change"};
    for (const ToleranceKey& key : kToleranceKeys) others.emplace_back(key.name);
    target.assignments.push_back(toml.setting(entry, others));
  }
}

CaseTable readCase(const TomlFile& toml, const TomlValue& table, CaseTable result) {
  int sceneKeys = 0;
  for (const TomlValue& entry : toml.table(table)) {
    if (entry.key == "scene" || entry.key == "scenes") ++sceneKeys;
    if (sceneKeys > 1) toml.fail(entry, "a case has either scene or scenes, and not both");
    if (entry.key == "name") {
      result.common.name = toml.scalar(entry);
    } else {
      readCaseEntry(toml, entry, result);
    }
  }
  if (result.scenes) return result;
  if (result.common.name.empty()) toml.fail(table, "a case needs a name");
  if (result.common.scene.empty())
    toml.fail(table, fmt::format("the case '{}' needs a scene", result.common.name));
  return result;
}

/// Returns a case for each model of a table. With `scenes`, each is named after its model's path, below the
/// table's own name if it has one. The parts of that path that lead out of the suite's folder are left out.
std::vector<SuiteCase> expandScenes(const CaseTable& table, const fs::path& folder) {
  SuiteCase common = table.common;
  common.goldenStem = escapeFileName(common.name);
  if (!table.scenes) return {common};
  std::set<fs::path> models;
  for (const fs::path& pattern : *table.scenes) {
    for (const fs::path& model : expandScenePattern(folder, pattern)) models.insert(model);
  }
  for (const fs::path& pattern : table.skipped) {
    for (const fs::path& model : expandScenePattern(folder, pattern)) models.erase(model);
  }
  std::vector<SuiteCase> cases;
  for (const fs::path& model : models) {
    SuiteCase& added = cases.emplace_back(common);
    added.scene = folder / model;
    for (const fs::path& part : model.relative_path()) {
      if (part == "..") continue;
      added.name += (added.name.empty() ? "" : "/") + toUtf8(part.native());
      added.goldenStem /= escapeFileName(toUtf8(part.native()));
    }
  }
  return cases;
}

void addViews(const SuiteCase& common, std::vector<SuiteCase>& cases) {
  for (int view = 0; view < common.viewCount; ++view) {
    SuiteCase& added = cases.emplace_back(common);
    added.view = view;
    const std::string suffix = common.viewCount > 1 ? fmt::format(".view{}", view + 1) : "";
    added.name += suffix;
    added.goldenStem += suffix;
  }
}

void addCases(const TomlFile& toml, const std::vector<TomlValue>& tables, const CaseTable& defaults,
              Suite& suite) {
  std::set<std::string> names;
  for (const TomlValue& table : tables) {
    const CaseTable read = readCase(toml, table, defaults);
    suite.hasPatterns = suite.hasPatterns || read.scenes;
    const std::size_t first = suite.cases.size();
    for (const SuiteCase& model : expandScenes(read, suite.file.parent_path())) addViews(model, suite.cases);
    // Finding nothing is an error, so that a mistyped pattern or a missing checkout cannot make a CI run
    // pass.
    if (suite.cases.size() == first) toml.fail(table, "the scenes of this case match no model");
    for (const SuiteCase& added : std::span(suite.cases).subspan(first)) {
      if (!names.insert(added.name).second)
        toml.fail(table, fmt::format("a second case is named '{}'{}", added.name,
                                     read.scenes ? "; give this [[case]] a name of its own" : ""));
    }
  }
}

bool caseNameMatches(const std::string& name, const std::string& filter) {
  return name.find(filter) != std::string::npos || matchesGlob(filter, name);
}

}  // namespace

Suite readSuite(const fs::path& file) {
  const TomlFile toml(file);
  Suite suite{file, file.parent_path(), {}};
  CaseTable defaults;
  defaults.common.assignments = {{"pass", "ao,lit"}};
  std::vector<TomlValue> tables;
  for (const TomlValue& entry : toml.entries()) {
    if (entry.key == "goldens") {
      suite.goldenFolder = toml.path(entry);
    } else if (entry.key == "defaults") {
      for (const TomlValue& item : toml.table(entry)) {
        if (item.key == "name") toml.fail(item, "a name belongs in a [[case]]");
        readCaseEntry(toml, item, defaults);
      }
    } else if (entry.key == "case") {
      if (entry.kind != TomlValue::Kind::Array) toml.fail(entry, "write each case as [[case]]");
      tables = entry.items;
    } else if (findSetting(entry.key) != nullptr || isToleranceKey(entry.key) ||
               entry.key == "fail-on-scene-change" || entry.key == "views") {
      toml.fail(entry, fmt::format("'{}' belongs under [defaults] or in a [[case]]", entry.key));
    } else {
      toml.failUnknownKey(entry, {"version", "goldens", "defaults", "case"});
    }
  }
  addCases(toml, tables, defaults, suite);
  if (suite.cases.empty()) throw UsageError(fmt::format("{}: the suite has no [[case]]", file.string()));
  return suite;
}

fs::path SuiteCase::goldenName(Pass pass) const {
  return fmt::format("{}.{}.{}", goldenStem.string(), passName(pass), format);
}

bool Suite::hasOwnGoldenFolder() const {
  std::error_code ignored;
  return !fs::equivalent(goldenFolder / ".", file.parent_path() / ".", ignored);
}

fs::path Suite::goldenPath(const SuiteCase& testCase, Pass pass) const {
  return goldenFolder / testCase.goldenName(pass);
}

std::set<fs::path> Suite::usedGoldens() const {
  std::set<fs::path> used;
  for (const SuiteCase& testCase : cases) {
    for (const Pass pass : buildUncheckedSettings(testCase.assignments).output.passes)
      used.insert(goldenPath(testCase, pass));
  }
  return used;
}

std::vector<SuiteCase> Suite::select(const std::vector<std::string>& filters, const Shard& shard) const {
  std::vector<std::string> names;
  std::map<fs::path, std::size_t> sceneOrder;
  for (const SuiteCase& testCase : cases) {
    names.push_back(testCase.name);
    sceneOrder.emplace(testCase.scene, sceneOrder.size());
  }
  std::set<std::string> wanted;
  for (const std::string& filter : filters) {
    std::vector<std::string> found = {filter};
    if (std::ranges::count(names, filter) == 0) {
      found = names;
      std::erase_if(found, [&](const std::string& name) { return !caseNameMatches(name, filter); });
    }
    if (found.empty())
      throw UsageError(fmt::format("--filter '{}' matches no case{}", filter, didYouMean(filter, names)));
    wanted.insert(found.begin(), found.end());
  }

  std::vector<SuiteCase> picked = cases;
  std::erase_if(
      picked, [&](const SuiteCase& testCase) { return !filters.empty() && !wanted.contains(testCase.name); });
  std::ranges::stable_sort(picked, [&](const SuiteCase& a, const SuiteCase& b) {
    return sceneOrder.at(a.scene) < sceneOrder.at(b.scene);
  });
  const auto [first, end] = shard.range(picked.size());
  return {picked.data() + first, picked.data() + end};
}

}  // namespace ssao
