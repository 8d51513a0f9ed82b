"""A random site, and who may read what on it. It shares no rule with Carrel: it only writes rows."""
import dataclasses
import datetime

from harness import uid

PATHS = {"community": "communities", "collection": "collections", "item": "items", "bundle": "bundles",
         "bitstream": "bitstreams"}


@dataclasses.dataclass
class Policy:
    action: str
    holder: str
    start: int | None  # days from today
    end: int | None
    type: str


@dataclasses.dataclass(eq=False)
class Thing:
    kind: str
    key: str
    parent: "Thing | None"
    word: str  # occurs in its title and nowhere else
    state: str = "archived"  # or "withdrawn" or "draft", for an item
    also_in: "Thing | None" = None  # the collection that an item is mapped into
    policies: list = dataclasses.field(default_factory=list)

    @property
    def id(self):
        return uid(self.key)

    @property
    def path(self):
        return f"core/{PATHS[self.kind]}/{self.id}"

    @property
    def lineage(self):
        return [self] + (self.parent.lineage if self.parent else [])


class Model:
    def __init__(self, random):
        self.random = random
        self.people = [f"person{n}" for n in range(4)]
        self.groups = [f"group{n}" for n in range(5)]
        self.members = {group: random.sample(self.people, random.randint(0, 1)) +
                        [inner for inner in self.groups[:n] if random.random() < 0.3]
                        for n, group in enumerate(self.groups)}
        self.things = []
        self._grow()
        archived = random.sample([item for item in self.of("item") if item.state == "archived"], 4)
        self.authorships = list(zip(archived[:2], archived[2:]))

    def of(self, kind):
        return [thing for thing in self.things if thing.kind == kind]

    def _add(self, kind, parent, name=None, **more):
        word = "".join(self.random.choices("bcdfghjklmnpqrtvwxz", k=10))
        owner = parent.parent if kind == "bitstream" and parent.kind == "bundle" else parent
        key = f"{owner.key}/{name or word}" if kind in ("bundle", "bitstream") else word
        thing = Thing(kind, key, parent, word, **more)
        thing.policies = [self._policy(kind) for _ in range(self.random.choice([0, 1, 2, 2, 3]))]
        self.things.append(thing)
        return thing

    def _policy(self, kind):
        pick = self.random.choice
        may_administer = kind in ("community", "collection", "item")
        action = pick(["READ"] * 8 + ["WRITE", "DEFAULT_ITEM_READ"] + ["ADMIN"] * 2 * may_administer)
        # No date is near today, so the day may change while the test runs.
        return Policy(action, pick(self.people + self.groups + ["Anonymous"] * 7 * (action == "READ")),
                      pick([None] * 6 + [-9, 9]), pick([None] * 6 + [-3, 30]),
                      pick(["TYPE_CUSTOM", "TYPE_INHERITED"]))

    def _grow(self):
        pick = self.random.choice
        for _ in range(5):
            self._add("community", pick([None] + self.of("community")))
        for _ in range(5):
            self._add("collection", pick(self.of("community")))
        for owner in self.random.sample(self.things, 3):
            self._add("bitstream", owner)
        for state in ["archived"] * 9 + ["withdrawn"] * 2 + ["draft"] * 2:
            home, other = self.random.sample(self.of("collection"), 2)
            item = self._add("item", home, state=state, also_in=pick([None, other])
                             if state == "archived" else None)
            for name in self.random.sample(["ORIGINAL", "THUMBNAIL"], pick([0, 1, 1, 2])):
                bundle = self._add("bundle", item, name)
                for _ in range(pick([1, 1, 2])):
                    self._add("bitstream", bundle)

    # The rules. A person is a key, "admin", or None.

    def _is_in(self, person, holder):
        return holder in ("Anonymous", person) or any(self._is_in(person, member)
                                                      for member in self.members.get(holder, []))

    def _has(self, person, action, thing):
        is_draft = any(each.state == "draft" for each in thing.lineage)
        return any(policy.action == action and self._is_in(person, policy.holder)
                   and (policy.start or -1) < 0 < (policy.end or 1)
                   and not (is_draft and policy.type == "TYPE_CUSTOM" and action != "ADMIN")
                   for policy in thing.policies)

    def reads(self, person, thing):
        return (person == "admin" or self._has(person, "READ", thing)
                or any(self._has(person, "ADMIN", each) for each in thing.lineage))

    def sees(self, person, thing):
        """Reads it, or gets its record by one of the exceptions."""
        is_filed = thing.kind == "bitstream" and thing.parent.kind == "bundle"
        return (self.reads(person, thing) or thing.state == "withdrawn"
                or is_filed and self.reads(person, thing.parent) and self.reads(person, thing.parent.parent))

    def knows_by_relation(self, person, thing):
        return any(thing in pair and any(self.reads(person, side) for side in pair)
                   for pair in self.authorships)

    # Writing it

    def _calls(self):
        yield from (("add_person", person) for person in self.people)
        for group in self.groups:
            yield "add_group", group
            yield from (("add_member", group, member) for member in self.members[group])
        for thing in self.things:
            parent = thing.parent and thing.parent.key
            if thing.kind == "bundle":
                yield "add_bundle", parent, thing.key.split("/")[1], None
            elif thing.kind == "bitstream":
                bundle = parent.split("/")[1] if thing.parent.kind == "bundle" else None
                yield "add_file", thing.key.split("/")[0], thing.word, thing.word.encode(), bundle, None
            elif thing.state == "draft":
                yield "add_draft", thing.key, f"Random {thing.word}", parent, "submitter"
            else:
                yield f"add_{thing.kind}", thing.key, f"Random {thing.word}", parent, None
            if thing.kind == "item":
                yield "add_value", thing.key, "dc.contributor.author", f"Author, {thing.word}"
            if thing.state == "withdrawn":
                yield "withdraw", thing.key
        for work, author in self.authorships:
            yield "add_value", work.key, "dspace.entity.type", "Publication"
            yield "add_value", author.key, "dspace.entity.type", "Person"
            yield "relate", work.key, "isAuthorOfPublication", author.key
        today = datetime.date.today()
        for thing in self.things:
            for policy in thing.policies:
                days = [each and today + datetime.timedelta(each) for each in (policy.start, policy.end)]
                yield "allow", thing.key, policy.action, policy.holder, *days, policy.type

    def write(self, site):
        calls = list(self._calls())
        site.sql(";".join(f"select demo.{name}({', '.join(['%s'] * len(values))})" for name,
                          *values in calls),
                 *(value for _, *values in calls for value in values))
        for item in self.of("item"):
            if item.also_in:
                site.sql("insert into collection2item values (%s, %s)", item.also_in.id, item.id)
        site.store_files()
