# Installed by `slackfree alerts WEBHOOK`, which gives each action its webhook.
automations:
  - name: slackfree-failures
    description: A flow run of slackfree has failed or crashed.
    trigger:
      type: event
      posture: Reactive
      expect: [prefect.flow-run.Failed, prefect.flow-run.Crashed]
      match: {prefect.resource.id: prefect.flow-run.*}
      match_related: {prefect.resource.role: flow, prefect.resource.name: slackfree-*}
      for_each: [prefect.resource.id]
    actions:
      - type: call-webhook
        payload: >-
          {"text": {{ ("slackfree: " ~ event.resource["prefect.resource.name"] ~ " ended as "
          ~ event.resource["prefect.state-name"] ~ ". " ~ event.resource["prefect.state-message"]) | tojson }},
          "event": {{ event.event | tojson }}, "resource": {{ event.resource.id | tojson }}}

  - name: slackfree-spending
    description: A QPU task has been bought, or a cap has refused one.
    trigger:
      type: event
      posture: Reactive
      expect: [slackfree.task.bought, slackfree.budget.refused]
      for_each: [prefect.resource.id]
    actions:
      - type: call-webhook
        payload: >-
          {"text": {{ ("slackfree: " ~ event.payload.message) | tojson }},
          "event": {{ event.event | tojson }}, "details": {{ event.payload | tojson }}}
