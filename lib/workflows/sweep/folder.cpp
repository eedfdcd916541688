#include "workflows/sweep/folder.h"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "core/base/hash.h"
#include "core/image/image_file.h"
#include "core/platform/read_file.h"
#include "core/settings/config.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

constexpr int kManifestVersion = 1;
constexpr const char* kManifest = "sweep.json";
constexpr const char* kJournalFolder = "journal";
constexpr std::string_view kBestSettingsTitle =
    "# The sweep's settings that came closest to the ray-traced reference.";
/// The names that journals store, in the order of FailureKind.
constexpr std::array<std::string_view, 4> kFailureKindNames = {"scene", "usage", "file", "device"};

/// Returns the hash that identifies a cell's record in the journals. A score is valid only for the reference
/// that it was measured against, so the reference's settings are hashed too.
std::string journalKey(const SweepGrid& grid, const SweepCell& cell,
                       const std::vector<std::string>& recipes) {
  Hash hash;
  for (const std::string& text : cell.files) hash.add(text);
  for (const std::string& text : recipes) hash.add(text);
  if (const auto& score = grid.spec().score) {
    hash.add(fmt::format("{} {}", score->radius, score->samples));
    for (const auto& [name, value] : withoutOverridden(grid.spec().base)) hash.add(name).add(value);
  }
  return hash.hex();
}

std::vector<fs::path> listJournals(const fs::path& folder) {
  std::vector<fs::path> journals;
  if (std::error_code ignored; !fs::is_directory(folder / kJournalFolder, ignored)) return journals;
  for (const fs::path& name : findFilesBelow(folder / kJournalFolder, {".jsonl"})) {
    if (name.native().starts_with("shard-")) journals.push_back(folder / kJournalFolder / name);
  }
  return journals;
}

CellResult parseJournalRecord(const Json& record) {
  CellResult result;
  result.failure = record.value("failure", "");
  const auto* const fault =
      std::find(kFailureKindNames.begin(), kFailureKindNames.end(), record.value("fault", ""));
  if (fault != kFailureKindNames.end())
    result.failureKind = static_cast<FailureKind>(fault - kFailureKindNames.begin());
  result.status = result.failure.empty() ? CellStatus::Done : CellStatus::Failed;
  for (const auto& [name, stage] : kStageNames)
    result.times.*stage = record.at("times_ms").value(std::string(name), 0.0);
  result.cost = record.at("cost_ms");
  result.recordedAt = record.at("at");
  if (record.contains("error")) {
    const double error = record["error"];
    result.score = {.error = error,
                    .meanError = record.value("mean_error", error),
                    .spread = record.value("error_spread", 0.0)};
  }
  if (result.score && record.contains("seeds")) {
    result.score->measurements = {.seeds = record["seeds"],
                                  .whiteError = record.at("white_error"),
                                  .occlusionMs = record.at("median_occlusion_ms"),
                                  .blurMs = record.at("median_blur_ms")};
  }
  return result;
}

}  // namespace

std::string statusName(CellStatus status) {
  constexpr std::array kNames = {"missing", "failed", "ok"};
  return kNames.at(static_cast<std::size_t>(status));
}

Json toJson(const CellScore& score) {
  Json object = {{"error", score.error}, {"mean_error", score.meanError}, {"error_spread", score.spread}};
  if (const auto& measured = score.measurements) {
    object.update({{"seeds", measured->seeds},
                   {"white_error", measured->whiteError},
                   {"median_occlusion_ms", std::round(measured->occlusionMs * 1000) / 1000},
                   {"median_blur_ms", std::round(measured->blurMs * 1000) / 1000}});
  }
  return object;
}

void writeManifest(const fs::path& folder, const SweepSpec& spec) {
  Json manifest = {{"version", kManifestVersion},
                   {"scenes", Json::array()},
                   {"settings", Json::object()},
                   {"axes", Json::array()},
                   {"name", spec.name}};
  for (const SceneFile& scene : spec.scenes)
    manifest["scenes"].push_back({{"name", scene.name}, {"path", scene.path.string()}});
  for (const auto& [name, value] : withoutOverridden(spec.base)) manifest["settings"][name] = value;
  for (const SweepAxis& axis : spec.axes)
    manifest["axes"].push_back({{"name", axis.name}, {"values", axis.values}});
  if (spec.score) manifest["score"] = {{"radius", spec.score->radius}, {"samples", spec.score->samples}};
  if (spec.score) manifest["score"]["seeds"] = spec.score->seeds;
  writeFile(folder / kManifest, prettyJson(manifest));
}

SweepSpec readManifest(const fs::path& folder) {
  const fs::path file = folder / kManifest;
  try {
    const Json manifest = parseJson(readTextFile(file));
    if (const int version = manifest.at("version"); version > kManifestVersion) {
      throw FileError(
          fmt::format("'{}' is format version {}, and this ssao-render reads up to {}; upgrade it",
                      file.string(), version, kManifestVersion));
    }
    SweepSpec spec;
    for (const Json& scene : manifest.at("scenes"))
      spec.scenes.push_back({scene.at("path").get<std::string>(), scene.at("name")});
    for (const auto& item : manifest.at("settings").items()) spec.base.push_back({item.key(), item.value()});
    for (const Json& axis : manifest.at("axes")) spec.axes.push_back({axis.at("name"), axis.at("values")});
    spec.name = manifest.at("name");
    if (manifest.contains("score"))
      spec.score = {manifest["score"].at("radius"), manifest["score"].at("samples")};
    if (spec.score && manifest["score"].contains("seeds"))
      spec.score->seeds = manifest["score"]["seeds"].get<int>();
    const bool hasEmptyAxis = std::any_of(spec.axes.begin(), spec.axes.end(),
                                          [](const SweepAxis& axis) { return axis.values.empty(); });
    if (spec.scenes.empty() || hasEmptyAxis)
      throw FileError(fmt::format("'{}' describes no cells", file.string()));
    return spec;
  } catch (const Json::exception& error) {
    throw FileError(
        fmt::format("'{}' is damaged ({}); run the sweep again with --resume", file.string(), error.what()));
  }
}

std::optional<std::vector<std::string>> readStoredRecipes(const fs::path& folder, const SweepCell& cell) {
  std::vector<std::string> recipes;
  try {
    for (const std::string& file : cell.files) recipes.push_back(loadRecipeText(folder / file));
  } catch (const FileError&) {
    return std::nullopt;
  }
  return recipes;
}

JournalWriter::JournalWriter(const fs::path& folder, const SweepGrid& grid, const Shard& shard)
    : grid_(grid),
      journal_(folder / kJournalFolder / fmt::format("shard-{}-of-{}.jsonl", shard.index, shard.count)) {}

void JournalWriter::add(const SweepCell& cell, const std::vector<std::string>& recipes,
                        const CellResult& result) {
  Json record = {{"key", journalKey(grid_, cell, recipes)},
                 {"times_ms", toJson(result.times)},
                 {"cost_ms", result.cost}};
  record["at"] = std::chrono::system_clock::now().time_since_epoch() / std::chrono::microseconds(1);
  if (result.score) record.update(toJson(*result.score));
  if (result.status == CellStatus::Failed)
    record.update({{"failure", result.failure},
                   {"fault", kFailureKindNames.at(static_cast<std::size_t>(result.failureKind))}});
  const std::scoped_lock lock(mutex_);
  journal_.append(compactJson(record));
}

JournalReader::JournalReader(const fs::path& folder, const SweepGrid& grid) : grid_(grid) {
  for (const fs::path& journal : listJournals(folder)) {
    std::ifstream stream(journal);
    for (std::string line; std::getline(stream, line);) {
      try {
        const Json record = parseJson(line);
        const CellResult result = parseJournalRecord(record);
        CellResult& known = results_[record.at("key").get<std::string>()];
        if (result.recordedAt >= known.recordedAt) known = result;
      } catch (const Json::exception&) {
        continue;  // An interrupted run can leave half a line.
      }
    }
  }
}

const CellResult* JournalReader::find(const SweepCell& cell, const std::vector<std::string>& recipes) const {
  const auto found = results_.find(journalKey(grid_, cell, recipes));
  return found != results_.end() ? &found->second : nullptr;
}

void writeBestSettings(const fs::path& folder, const Assignments& settings) {
  writeFile(folder / kBestSettingsFile,
            fmt::format("{}\n{}", kBestSettingsTitle, formatConfig(settings, folder)));
}

void clearBestSettings(const fs::path& folder) {
  if (!fs::is_regular_file(folder / kBestSettingsFile)) return;
  std::string title;
  std::getline(std::ifstream(folder / kBestSettingsFile), title);
  if (title.starts_with(kBestSettingsTitle)) {
    std::error_code gone;  // Another shard may have removed it already.
    fs::remove(folder / kBestSettingsFile, gone);
  }
}

void clearJournals(const fs::path& folder) {
  std::error_code ignored;
  for (const fs::path& journal : listJournals(folder)) fs::remove(journal, ignored);
}

}  // namespace ssao
