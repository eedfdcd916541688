// The entries of the stage cache. Each holds one result, and knows which other results it was computed from.
#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <utility>
#include <vector>

namespace ssao {

/// A node in the dependency graph of cached results. Dropping an entry also drops every entry that was
/// computed from it.
class CacheEntryBase {
 public:
  CacheEntryBase() = default;
  CacheEntryBase(const CacheEntryBase&) = delete;
  CacheEntryBase& operator=(const CacheEntryBase&) = delete;
  virtual ~CacheEntryBase() = default;

  /// Frees this entry's value. The entries that depend on it are freed first, because they may point into it.
  void drop() {
    for (CacheEntryBase* dependent : std::exchange(dependents_, {})) dependent->drop();
    for (CacheEntryBase* input : std::exchange(inputs_, {})) input->dependents_.erase(this);
    dropValue();
  }

  /// Returns the milliseconds that it took to compute this entry and everything that it depends on. A shared
  /// input counts once.
  [[nodiscard]] double cost() const {
    std::vector<const CacheEntryBase*> all = {this};
    double sum = 0;
    for (std::size_t next = 0; next < all.size(); ++next) {
      sum += all[next]->ownCost_;
      for (const CacheEntryBase* input : all[next]->inputs_) {
        if (std::find(all.begin(), all.end(), input) == all.end()) all.push_back(input);
      }
    }
    return sum;
  }

 protected:
  void link(const std::vector<CacheEntryBase*>& inputs, double cost) {
    inputs_ = inputs;
    ownCost_ = cost;
    for (CacheEntryBase* input : inputs_) input->dependents_.insert(this);
  }

 private:
  virtual void dropValue() = 0;

  std::vector<CacheEntryBase*> inputs_;
  std::set<CacheEntryBase*> dependents_;
  double ownCost_ = 0;
};

/// The last result of one stage. `Key` holds everything that the value depends on, apart from other entries.
template <typename Key, typename Value>
class CacheEntry final : public CacheEntryBase {
 public:
  [[nodiscard]] bool holds(const Key& key) const { return entry_ && entry_->first == key; }

  /// Stores a value that took `cost` milliseconds to compute from `inputs`. Call drop() before computing the
  /// value, so that the old and the new one are never in memory together.
  void store(const Key& key, Value value, const std::vector<CacheEntryBase*>& inputs, double cost) {
    entry_.emplace(key, std::move(value));
    link(inputs, cost);
  }

  Value& operator*() { return entry_->second; }
  Value* operator->() { return &entry_->second; }

 private:
  void dropValue() override { entry_.reset(); }

  std::optional<std::pair<Key, Value>> entry_;
};

}  // namespace ssao
