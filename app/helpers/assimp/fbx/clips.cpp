#include "helpers/assimp/fbx/clips.h"

#include <cmath>
#include <map>

#include "helpers/serve.h"

namespace ssao::helper::fbx {
namespace {

/// The objects and properties that each curve node drives.
using DrivenProperties = std::multimap<const Object*, std::pair<const Object*, std::string_view>>;

/// Returns 0, 1 or 2 for a name such as "d|X" or "Y". The name of a single number gives 0.
std::uint32_t componentOf(std::string_view name) {
  if (name.starts_with("d|")) name.remove_prefix(2);
  return name == "Y" ? 1 : name == "Z" ? 2 : 0;
}

void addCurveNode(const Object& node, const DrivenProperties& driven, bool isInBaseLayer, Clip& clip) {
  std::map<std::string_view, Track> tracks;
  for (const Record& stored : node.record["Properties70"].children) {
    if (stored.text().starts_with("d|"))
      tracks[stored.text()] = {nullptr, {}, componentOf(stored.text()), nullptr, stored.number(0)};
  }
  for (const auto& [source, name] : node.connections) {
    if (source->type() == "AnimationCurve")
      tracks.try_emplace(name, Track{nullptr, {}, componentOf(name), nullptr, NAN}).first->second.curve =
          &source->record;
  }
  for (auto [entry, end] = driven.equal_range(&node); entry != end; ++entry) {
    for (auto [name, track] : tracks) {
      std::tie(track.object, track.property) = entry->second;
      track.isInBaseLayer = isInBaseLayer;
      clip.tracks.push_back(track);
    }
  }
}

/// Adds a channel of a take, and those within it. They nest as in Transform, T, X.
void addChannel(const Record& channel, const Object& object, std::string_view property, Clip& clip) {
  static const std::map<std::string_view, std::string_view> kNewNames = {
      {"T", "Lcl Translation"}, {"R", "Lcl Rotation"}, {"S", "Lcl Scaling"}};
  const std::string_view name = channel.text();
  if (property.empty() && name != "Transform")
    property = kNewNames.contains(name) ? kNewNames.at(name) : name;
  if (channel["Key"].exists() || channel["Default"].exists())
    clip.tracks.push_back({&object, property, componentOf(name), channel["Key"].exists() ? &channel : nullptr,
                           channel["Default"].number(NAN)});
  for (const Record& child : channel.children) {
    if (child.name == "Channel") addChannel(child, object, property, clip);
  }
}

/// Sets a clip's span from its stated start and end, or else from its keyframes.
void setSpan(double start, double end, double ticksPerSecond, Clip& clip) {
  if (!(end > start)) {
    start = INFINITY;
    end = -start;
    for (const Track& track : clip.tracks) {
      try {
        const std::vector<Keyframe> keys =
            track.curve != nullptr ? readKeyframes(*track.curve, {}) : std::vector<Keyframe>();
        if (keys.empty()) continue;
        start = std::min(start, keys.front().time);
        end = std::max(end, keys.back().time);
      } catch (const InputError&) {
        continue;  // A damaged curve is an error only when its clip is played.
      }
    }
  }
  if (!std::isfinite(end - start)) start = end = 0;
  clip.clock = {start, ticksPerSecond};
  clip.info.duration = clip.clock.toSeconds(end);
}

std::vector<Clip> findStacks(const Document& document) {
  DrivenProperties driven;
  for (const Object& object : document.objects()) {
    for (const auto& [source, property] : object.connections) {
      if (source->type() == "AnimationCurveNode" && !property.empty())
        driven.emplace(source, std::pair(&object, property));
    }
  }
  std::vector<Clip> clips;
  for (const Object& stack : document.objects()) {
    if (stack.type() != "AnimationStack") continue;
    Clip& clip = clips.emplace_back(Clip{.info = {stack.name}, .clock = {}, .tracks = {}});
    for (const Object* layer : stack.sources("AnimationLayer")) {
      const bool isBase = clip.tracks.empty();
      if (layer->number("Mute", 0) != 0) continue;
      for (const Object* node : layer->sources("AnimationCurveNode"))
        addCurveNode(*node, driven, isBase, clip);
    }
    setSpan(stack.number("LocalStart", 0), stack.number("LocalStop", 0), document.ticksPerSecond(), clip);
  }
  return clips;
}

std::vector<Clip> findTakes(const Document& document) {
  std::map<std::string, const Object*> models;
  for (const Object& object : document.objects()) {
    if (object.type() == "Model") models.emplace(object.name, &object);
  }
  std::vector<Clip> clips;
  for (const Record& take : document.takes().children) {
    if (take.name != "Take") continue;
    Clip& clip = clips.emplace_back(Clip{.info = {std::string(take.text())}, .clock = {}, .tracks = {}});
    for (const Record& entry : take.children) {
      const auto model = entry.name == "Model" ? models.find(parseObjectName(entry.text())) : models.end();
      for (const Record& channel : entry.children) {
        if (model != models.end() && channel.name == "Channel") addChannel(channel, *model->second, {}, clip);
      }
    }
    std::vector<double> span = take["LocalTime"].numbers();
    span.resize(2);
    setSpan(span[0], span[1], document.ticksPerSecond(), clip);
  }
  return clips;
}

}  // namespace

std::vector<Clip> findClips(const Document& document) {
  std::vector<Clip> clips = findStacks(document);
  if (clips.empty()) clips = findTakes(document);
  // Many exporters write an empty clip, which must not hide the real one from --time.
  std::erase_if(clips, [](const Clip& clip) {
    return std::ranges::none_of(clip.tracks, [](const Track& track) { return track.curve != nullptr; });
  });
  return clips;
}

}  // namespace ssao::helper::fbx
