#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <utility>
#include <vector>

namespace ssao {

/// A stage's last result, which knows the results that it was made from. It goes when any of those goes.
class CacheEntryBase {
 public:
  CacheEntryBase() = default;
  CacheEntryBase(const CacheEntryBase&) = delete;
  CacheEntryBase& operator=(const CacheEntryBase&) = delete;
  virtual ~CacheEntryBase() = default;

  /// What was made from it goes first, since that may point into it.
  void drop() {
    for (CacheEntryBase* dependent : std::exchange(dependents_, {})) dependent->drop();
    for (CacheEntryBase* input : std::exchange(inputs_, {})) input->dependents_.erase(this);
    dropValue();
  }

  /// The milliseconds that it would take to make it and all its inputs again.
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

/// `Key` is all that the value depends on besides other results.
template <typename Key, typename Value>
class CacheEntry final : public CacheEntryBase {
 public:
  [[nodiscard]] bool holds(const Key& key) const { return entry_ && entry_->first == key; }

  /// Call drop() first, before making the value: that keeps the peak of memory down.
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
